"""The line on standard error that shows what a command is doing now."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from glmp_cli.terminal import err


@contextmanager
def live_line(describe: Callable[[], str], quiet: bool) -> Iterator[None]:
    """Keep the line up to date below whatever is printed, and erase it at the end.

    Anywhere but on a terminal there is no such line.
    """
    if quiet or not err.isatty():
        yield
        return
    from rich.live import Live
    from rich.text import Text

    def rendered() -> Text:
        text = err.text((describe(), "dim"))
        text.truncate(err.width - 1)
        return text

    with Live(
        console=err.console,
        get_renderable=rendered,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    ):
        yield
