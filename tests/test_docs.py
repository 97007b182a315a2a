"""The Python examples of the README and the manual run, and their links lead somewhere."""

import re
from pathlib import Path

import pytest

from scripts import run_as_a_user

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
    run_as_a_user(script_of(PAGES[page]), tmp_path)


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_to_files(page):
    prose = re.sub(r"`[^`\n]*`", "", FENCE.sub("", PAGES[page]))
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)", prose)
    assert [target for target in targets if not ((ROOT / page).parent / target).exists()] == []
