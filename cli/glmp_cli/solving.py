"""A solve as the commands `solve` and `plot` run it: options from flags, and progress shown."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from glmp_cli.activity import live_line
from glmp_cli.terminal import err
from glmp_core import Model, Progress
from glmp_core.plugins import KINDS
from glmp_core.reporting.progress import ProgressTable
from glmp_core.runtime.options import DEFAULTS, PRESETS, Options


def search_options(flags: Mapping[str, Any]) -> dict[str, Any]:
    """The given flags that are keywords of `solve`, checked before a large file is read."""
    given = {name: flags[name] for name in ("preset", *DEFAULTS) if flags.get(name) is not None}
    Options.resolve(**given)
    return given


@contextmanager
def shown_progress(
    file: str, model: Model, options: Mapping[str, Any], quiet: bool
) -> Iterator[Callable[[Progress], None] | None]:
    """Yields what to pass as `on_progress`."""
    if quiet:
        yield None
        return
    err.line((file, "bold"), f": {model.summary()}")
    table = ProgressTable(
        lambda method: _describe_method(method, options),
        lambda line, style: err.line((line, style)),
        err.width,
    )
    with live_line(table.current_row, quiet):
        yield table.update
    table.finish()
    err.line()


def _describe_method(method: str, options: Mapping[str, Any]) -> str:
    """The relaxation that was built, the backend, and each rule that is not the default."""
    chosen = DEFAULTS | PRESETS[options.get("preset", "default")] | dict(options)
    rules = [kind for kind in KINDS if kind not in ("backend", "relaxation")]
    changed = [f"{chosen[k]} {k.replace('_', ' ')}" for k in rules if chosen[k] != DEFAULTS[k]]
    return "; ".join([f"method: {method} on {chosen['backend']}", *changed])
