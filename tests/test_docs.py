"""The examples and transcripts of the README and the manual run, and their links lead somewhere."""

import dataclasses
import re
import shutil
from pathlib import Path

import pytest

import glmp
from glmp_conformance import applications, families
from scripts import in_a_shell, run_as_a_user

ROOT = Path(__file__).parents[1]
PAGES = {
    page.relative_to(ROOT).as_posix(): page.read_text(encoding="utf-8")
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}
FENCE = re.compile(r"^( *)```(\w*)[^\n]*\n(.*?)^\1```", re.MULTILINE | re.DOTALL)
NUMBER = re.compile(r"-?\d[\d.]*(e[-+]?\d+)?")
PLAIN_COMMANDS = {"glmp", "cp", "echo", "printf"}
INTERNAL_FIELDS = {"ranked", "rows", "is_interrupted"}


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


def transcripts(text):
    """The commands and the output of each console block that needs nothing but `glmp`."""
    for block in FENCE.finditer(text):
        lines = block[3].splitlines()
        commands = [line[2:] for line in lines if line.startswith("$ ")]
        if block[2] == "console" and {line.split()[0] for line in commands} <= PLAIN_COMMANDS:
            yield commands, [line for line in lines if not line.startswith("$ ")]


def within_gap(number):
    return pytest.approx(number, rel=2e-6, abs=2e-6)


def words_of(lines):
    """Without the effort, which depends on the machine."""
    words = [word for line in lines if not line.startswith("effort") for word in line.split()]
    return [float(word) if NUMBER.fullmatch(word) else word for word in words]


@pytest.mark.parametrize("page", [page for page, text in PAGES.items() if any(transcripts(text))])
def test_transcripts_are_what_the_commands_print(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for commands, shown in transcripts(PAGES[page]):
        done = in_a_shell("\n".join(commands), tmp_path)
        assert "Error" not in done.stderr
        errors = done.stderr.splitlines() if any("Warning:" in line for line in shown) else []
        printed = words_of([*errors, *done.stdout.splitlines()])
        if len(printed) > len(expected := words_of(shown)):  # earlier commands' may be left out
            assert len(commands) > 1
            printed = printed[-len(expected) :]
        assert printed == [w if isinstance(w, str) else within_gap(w) for w in expected]


@pytest.mark.parametrize("kind", [glmp.Result, glmp.Progress, glmp.Solution, glmp.Explanation])
def test_manual_names_every_field(kind):
    fields = {field.name for field in dataclasses.fields(kind)} - INTERNAL_FIELDS
    assert fields - set(re.findall(r"`(\w+)", PAGES["docs/results.md"])) == set()


def test_manual_names_every_family():
    named = set(re.findall(r"`([\w-]+)`", PAGES["docs/cli.md"]))
    assert {*families.FAMILIES, *applications.APPLICATIONS} - named == set()


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_to_files(page):
    prose = re.sub(r"`[^`\n]*`", "", FENCE.sub("", PAGES[page]))
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)", prose)
    assert [target for target in targets if not ((ROOT / page).parent / target).exists()] == []
