"""The map of a model of two variables: contours, feasible region, search and optimum."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from glmp_cli.drawing.regions import polygons
from glmp_cli.drawing.sampling import Sample, spread, whole_numbers
from glmp_cli.drawing.style import BEST, COLOUR_MAP, INK, SEARCH, label
from glmp_core import Model, Result, Status
from glmp_core.arrays import Floats
from glmp_core.reporting.numerals import number
from glmp_core.runtime.trace import Trace

GRID = 401
MOST_REGIONS = 1000
MOST_WHOLE_NUMBERS = 60


def draw_plane(axes: Axes, trace: Trace, window: Floats) -> list[Artist]:
    """Returns the entries of the legend."""
    model = trace.result.model
    sample = Sample.of_window(model, window, GRID)
    _draw_contours(axes, sample, model)
    entries = [
        *_draw_feasible_region(axes, sample),
        *_draw_whole_numbers(axes, model, window),
        *_draw_regions(axes, trace, window),
        *_draw_best_point(axes, trace.result, window),
    ]
    axes.set(xlim=window[0], ylim=window[1])
    axes.set(xlabel=label(model.names[0]), ylabel=label(model.names[1]))
    for axis, variable in zip((axes.xaxis, axes.yaxis), model.variables, strict=True):
        axis.set_major_locator(MaxNLocator(8, steps=[1, 2, 5, 10], integer=variable.integer))
    return entries


def colour_map(model: Model) -> str:
    """Dark is good, in either sense."""
    return COLOUR_MAP if model.maximizing else f"{COLOUR_MAP}_r"


def _draw_contours(axes: Axes, sample: Sample, model: Model) -> None:
    values = sample.objective()
    if spread(values) <= 1e-12 * np.nanmax(np.abs(values), initial=0.0):
        axes.set_facecolor("#a9d6e5")
        return
    filled = axes.contourf(
        sample.x, sample.y, values, levels=20, cmap=colour_map(model), alpha=0.75
    )
    axes.contour(filled, colors="white", linewidths=0.5, linestyles="solid", alpha=0.7)
    bar = axes.figure.colorbar(filled, ax=axes, label="objective", pad=0.02, aspect=35)
    bar.ax.tick_params(length=2)


def _draw_feasible_region(axes: Axes, sample: Sample) -> list[Artist]:
    """What is infeasible fades. An equality leaves only a curve of what remains."""
    x, y, excess = sample.x, sample.y, sample.excess()
    curves = sample.equalities()
    entries: list[Artist] = []
    if excess.max() > 0:
        axes.contourf(x, y, excess, levels=[0, 2], colors="white", alpha=0.74, zorder=2)
    if excess.min() < 0 < excess.max():
        axes.contour(
            x, y, excess, levels=[0], colors=INK, linewidths=1 if curves else 1.6, zorder=3
        )
        name = "within the inequalities" if curves else "feasible region"
        entries.append(Patch(facecolor="#7fc3d0", edgecolor=INK, linewidth=1.4, label=name))
    crossing = [curve for curve in curves if (curve < 0).any() and (curve > 0).any()]
    for curve in crossing:
        axes.contour(x, y, curve, [0], colors=INK, linewidths=0.8, linestyles="dotted", zorder=3)
        if (excess <= 0).any():
            inside = np.ma.masked_where(excess > 0, curve)
            axes.contour(x, y, inside, [0], colors=INK, linewidths=2.6, zorder=3)
    if crossing:
        entries.append(Line2D([], [], color=INK, linewidth=2.6, label="equality"))
    return entries


def _draw_whole_numbers(axes: Axes, model: Model, window: Floats) -> list[Artist]:
    """Dots for two integer variables, and lines of close dots for one."""
    whole = [
        whole_numbers(lower, upper, MOST_WHOLE_NUMBERS) if variable.integer else None
        for variable, (lower, upper) in zip(model.variables, window, strict=True)
    ]
    count = sum(values is not None for values in whole)
    if not count:
        return []
    xs, ys = (
        np.linspace(lower, upper, GRID) if values is None else values
        for values, (lower, upper) in zip(whole, window, strict=True)
    )
    if not len(xs) or not len(ys):
        return []
    sample = Sample(model, xs, ys)
    kept = sample.excess(with_equalities=count == 2) <= 1e-9
    size = 4 if count == 2 else 1.5
    dots = axes.plot(sample.x[kept], sample.y[kept], "o", ms=size, mew=0, color=INK, zorder=5)
    dots[0].set_label("integer points")
    return [*dots]


def _draw_regions(axes: Axes, trace: Trace, window: Floats) -> list[Artist]:
    if not (regions := polygons(trace, window)):
        return []
    width = 1.1 if len(regions) < 200 else 0.6
    outlines = PolyCollection(regions, facecolors="none", edgecolors=SEARCH, linewidths=width)
    outlines.set_zorder(4)
    axes.add_collection(outlines, autolim=False)
    count = f"the first {MOST_REGIONS:,}" if len(trace.boxes) == MOST_REGIONS else len(regions)
    return [Patch(fill=False, edgecolor=SEARCH, label=f"regions visited ({count})")]


def _draw_best_point(axes: Axes, result: Result, window: Floats) -> list[Artist]:
    if result.objective is None:
        return []
    x, y = result.values.values()
    name = "optimum" if result.status is Status.OPTIMAL else "best point"
    star = axes.plot(x, y, "*", ms=18, mfc=BEST, mec="white", mew=1.2, zorder=6, clip_on=False)
    decimals = 3 - np.floor(np.log10(np.ptp(window, axis=1)))  # a little more than the eye sees
    place = (number(round(v, int(d))) for v, d in zip((x, y), decimals, strict=True))
    star[0].set_label(f"{name} ({', '.join(place)})")
    return [*star]
