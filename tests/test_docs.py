"""The Python examples of the README and the manual run, and their links lead somewhere."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = {
    page.relative_to(ROOT).as_posix(): page.read_text(encoding="utf-8")
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}
FENCE = re.compile(r"^( *)```(\w*)[^\n]*\n(.*?)^\1```", re.MULTILINE | re.DOTALL)


def script_of(text):
    """The page's Python blocks, each on the lines that it has in the page."""
    lines = [""] * (text.count("\n") + 1)
    for block in FENCE.finditer(text):
        if block[2] == "python":
            for number, line in enumerate(
                block[3].splitlines(), text.count("\n", 0, block.start(3))
            ):
                lines[number] = line.removeprefix(block[1])
    return "\n".join(lines)


def test_script_holds_only_python_and_keeps_line_numbers():
    page = "```sh\nls\n```\n```python\na = 1\n```\n- item\n  ```python\n  b = a\n  ```"
    assert script_of(page).split("\n") == ["", "", "", "", "a = 1", "", "", "", "b = a", ""]


@pytest.mark.parametrize("page", [page for page, text in PAGES.items() if "```python" in text])
def test_examples_run(page, tmp_path):
    """As a user's script does, so that worker processes can import it. Its lines are the page's."""
    script, folder = tmp_path / "page.py", tmp_path / "empty"
    script.write_text(script_of(PAGES[page]), encoding="utf-8")
    folder.mkdir()
    assert script.read_bytes().strip()
    done = subprocess.run(
        [sys.executable, "-X", "utf8", script],
        cwd=folder,
        env=os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"},
        capture_output=True,
        timeout=300,
    )
    assert done.returncode == 0, done.stderr.decode(errors="replace")


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_to_files(page):
    prose = re.sub(r"`[^`\n]*`", "", FENCE.sub("", PAGES[page]))
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)", prose)
    assert [target for target in targets if not ((ROOT / page).parent / target).exists()] == []
