"""What `log=True` prints."""

import sys
from collections.abc import Callable
from functools import partial

from glmp_core.modeling.model import Model
from glmp_core.reporting.progress import ProgressTable
from glmp_core.result import Progress, Result


class Log:
    """Prints the table of progress, and passes each report on to the user's callback."""

    def __init__(
        self,
        model: Model,
        on_progress: Callable[[Progress], object] | None,
        take_line: Callable[[str], object] | None = None,
    ) -> None:
        self._take_line = take_line or partial(print, file=sys.stderr, flush=True)
        self._table = ProgressTable("method: {}".format, self._write)
        self._on_progress = on_progress
        self._write(model.summary())

    def __call__(self, now: Progress) -> object:
        self._table.update(now)
        return self._on_progress and self._on_progress(now)

    def finish(self, result: Result) -> None:
        self._table.finish()
        self._write(f"\n{result}")

    def _write(self, text: str, _style: str = "") -> None:
        for line in text.split("\n"):
            self._take_line(line)
