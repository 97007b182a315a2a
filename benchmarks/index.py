"""A folder's index.tsv: a header, then a file, its status and its optimum on each line."""

import argparse
import csv
from dataclasses import dataclass
from pathlib import Path

from benchmarks.outcome import PROOFS


@dataclass(frozen=True)
class Entry:
    name: str  # the folder's name and the file's path within it
    path: Path
    status: str
    optimum: float | None


def read_index(folder: str) -> list[Entry]:
    """The folder's entries. Made to be an argparse `type`, so a bad index is a usage error."""
    index = Path(folder).resolve() / "index.tsv"
    try:
        with index.open(encoding="utf-8-sig", newline="") as lines:
            rows = csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE, restval="")
            return [_entry(index.parent, row) for row in rows]
    except KeyError as column:
        raise argparse.ArgumentTypeError(f"{index} has no column {column}") from None
    except (OSError, ValueError) as error:
        raise argparse.ArgumentTypeError(f"cannot use {index}: {error}") from None


def _entry(folder: Path, row: dict[str, str]) -> Entry:
    path, status = folder / row["file"], row["status"]
    if not path.is_file():  # it would otherwise pass as a refusal
        raise ValueError(f"{row['file']} is missing")
    if status not in (*PROOFS, "refused"):
        raise ValueError(f"{row['file']} has the unknown status {status!r}")
    optimum = float(row["objective"]) if status == "optimal" else None
    return Entry(f"{folder.name}/{row['file']}", path, status, optimum)
