"""Lays the panels out, and turns them into the bytes of a file."""

from io import BytesIO

import matplotlib.style
import numpy as np
from matplotlib.figure import Figure

from glmp_cli.drawing.curves import draw_gap, draw_values
from glmp_cli.drawing.plane import MOST_REGIONS, draw_plane
from glmp_cli.drawing.style import SETTINGS, label
from glmp_cli.drawing.surface import draw_surface
from glmp_cli.drawing.window import window_of
from glmp_core import Model, Result
from glmp_core.modeling.printing import counted
from glmp_core.reporting.numerals import number
from glmp_core.runtime.trace import Trace

DOTS_PER_INCH = 120


def most_regions(model: Model) -> int:
    """How many of the search's boxes the picture can use."""
    return MOST_REGIONS if _is_planar(model) else 0


def picture(trace: Trace, name: str, format: str) -> bytes:
    """The user's own matplotlib settings are set aside: they may ask for LaTeX, for example."""
    with matplotlib.style.context(["default", SETTINGS]), np.errstate(all="ignore"):
        data = BytesIO()
        figure_of(trace, name).savefig(data, format=format, dpi=DOTS_PER_INCH)
    return data.getvalue()


def figure_of(trace: Trace, name: str) -> Figure:
    result = trace.result
    if _is_planar(result.model):
        figure = Figure(figsize=(10.5, 6.2), layout="constrained")
        grid = figure.add_gridspec(2, 2, width_ratios=(1.65, 1), height_ratios=(1.5, 1))
        window = window_of(result)
        entries = draw_plane(figure.add_subplot(grid[:, 0]), trace, window)
        draw_surface(figure.add_subplot(grid[0, 1], projection="3d"), result, window)
        draw_values(figure.add_subplot(grid[1, 1]), trace)
        if entries:
            figure.legend(handles=entries, loc="outside lower left", ncols=len(entries))
    else:
        figure = Figure(figsize=(10.5, 4.2), layout="constrained")
        draw_values(figure.add_subplot(1, 2, 1), trace)
        draw_gap(figure.add_subplot(1, 2, 2), trace)
    figure.suptitle(_title(result, name), fontsize=12)
    return figure


def _is_planar(model: Model) -> bool:
    return len(model.variables) == 2


def _title(result: Result, name: str) -> str:
    value = "" if result.objective is None else f", objective {number(result.objective, 7)}"
    effort = f"{counted(result.nodes, 'node')} ({label(result.method)})"
    return f"{label(name)}: {result.status}{value}, {effort}"
