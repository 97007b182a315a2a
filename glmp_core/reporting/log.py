"""What `log=True` prints."""

import sys
from collections.abc import Callable

from glmp_core.modeling.model import Model
from glmp_core.reporting.progress import ProgressTable
from glmp_core.result import Progress, Result


class Log:
    """Prints the table of progress, and passes each report on to the user's callback."""

    def __init__(self, model: Model, on_progress: Callable[[Progress], object] | None) -> None:
        self._table, self._on_progress = ProgressTable("method: {}".format, _write), on_progress
        _write(model.summary())

    def __call__(self, now: Progress) -> object:
        self._table.update(now)
        return self._on_progress and self._on_progress(now)

    def finish(self, result: Result) -> None:
        self._table.finish()
        _write(f"\n{result}")


def _write(line: str, _style: str = "") -> None:
    print(line, file=sys.stderr, flush=True)
