"""Run the commands of a manual page, and put what each one prints under it.

A command is a one-line `sh` block, followed by the lines <!-- output --> and <!-- end -->.
The page is saved after each command. Exits with 1 if one fails; its output goes in all the same.
"""

import argparse
import os
import re
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path

BLOCK = re.compile(r"```sh\n([^\n]+)\n```\n\n<!-- output -->\n(.*?)<!-- end -->", re.DOTALL)


def with_output(page: str, command: str, output: str) -> str:
    def replaced(block: re.Match[str]) -> str:
        if block[1] != command:
            return block[0]
        return f"{page[block.start() : block.start(2)]}\n{output.strip()}\n\n<!-- end -->"

    return BLOCK.sub(replaced, page)


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.refresh", description=__doc__)
    parser.add_argument("page", type=Path)
    parser.add_argument(
        "only", nargs="*", metavar="WORD", help="only the commands with such a word"
    )
    options = parser.parse_args(argv)
    try:
        commands = [command for command, _ in BLOCK.findall(options.page.read_text("utf-8"))]
    except OSError as error:
        parser.error(str(error))
    if not (commands := [c for c in commands if any(word in c for word in options.only or [""])]):
        parser.error("no command to run")
    for name in re.findall(r"\$(\w+)", " ".join(commands)):
        if name not in os.environ:
            parser.error(f"the page's commands need the variable {name}")

    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    has_failed = False
    for command in commands:
        start = time.monotonic()
        done = subprocess.run(
            command, shell=True, stdout=subprocess.PIPE, text=True, env=os.environ | {"PATH": path}
        )
        if done.stdout.strip():
            page = with_output(options.page.read_text("utf-8"), command, done.stdout)
            options.page.write_text(page, "utf-8")
        has_failed |= done.returncode != 0
        print(
            f"exit code {done.returncode} after {time.monotonic() - start:.0f} s: {command}",
            flush=True,
        )
    return int(has_failed)


if __name__ == "__main__":
    sys.exit(main())
