"""The objective of a model of two variables as a surface, like Figure 1 of Zhao and Liu."""

from typing import Any

from glmp_cli.drawing.plane import colour_map
from glmp_cli.drawing.sampling import Sample
from glmp_cli.drawing.style import BEST, MUTED, label
from glmp_core import Result
from glmp_core.arrays import Floats

GRID = 33


def draw_surface(axes: Any, result: Result, window: Floats) -> None:
    """`axes` is three-dimensional, which matplotlib's type stubs do not cover."""
    model = result.model
    sample = Sample.of_window(model, window, GRID)
    axes.computed_zorder = False  # or the surface hides the star
    axes.plot_surface(
        sample.x,
        sample.y,
        sample.objective(),
        cmap=colour_map(model),
        edgecolor=MUTED,
        linewidth=0.15,
    )
    if result.objective is not None:
        x, y = result.values.values()
        axes.plot([x], [y], [result.objective], "*", ms=14, mfc=BEST, mec="white", zorder=5)
    axes.set_xlabel(label(model.names[0]), labelpad=-2)
    axes.set_ylabel(label(model.names[1]), labelpad=-2)
    axes.locator_params(nbins=4)
    axes.tick_params(labelsize=8, pad=-1)
    axes.view_init(elev=28, azim=-58)
    axes.set_box_aspect((1, 1, 0.7), zoom=0.98)
    for axis in (axes.xaxis, axes.yaxis, axes.zaxis):
        axis.set_pane_color("white")
