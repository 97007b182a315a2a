"""Tables of results: folded to fit a terminal, and one line a row anywhere else."""

from collections.abc import Iterable, Sequence

from rich.table import Table
from rich.text import Text

from glmp_cli.terminal import Span, out


def print_table(headers: Sequence[str], rows: Iterable[Sequence[Span]], align: str) -> None:
    """`align` has a "<" or a ">" for each column. A header may have several lines."""
    table = Table(box=None, pad_edge=False, header_style="")
    for header, side in zip(headers, align, strict=True):
        title = Text("\n").join(out.text((line, "bold")) for line in header.split("\n"))
        table.add_column(title, justify="left" if side == "<" else "right", overflow="fold")
    for row in rows:
        table.add_row(*map(out.text, row))
    with out.console.capture() as capture:
        out.console.print(table)
    out.write("".join(line.rstrip() + "\n" for line in capture.get().splitlines()))
