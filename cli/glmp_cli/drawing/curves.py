"""The bound, the best value and the gap over time."""

import numpy as np
from matplotlib.axes import Axes

from glmp_cli.drawing.style import BEST, BOUND, INK, MUTED
from glmp_core import Progress, Result
from glmp_core.arrays import Floats
from glmp_core.runtime.trace import Trace

# The axis reaches this share of the values to each side, so that a closed gap looks closed.
LEAST_REACH = 0.002


def draw_values(axes: Axes, trace: Trace) -> None:
    reports = _reports(trace)
    times = _prepared(axes, reports, "objective")
    best = _finite([report.objective for report in reports])
    bound = _finite([report.bound for report in reports])
    if np.isnan([best, bound]).all():
        _say(axes, "no point and no finite bound")
        return
    axes.fill_between(times, best, bound, step="post", color=BOUND, alpha=0.08, linewidth=0)
    for values, colour, name in ((best, BEST, "best value"), (bound, BOUND, "bound")):
        if not np.isnan(values).all():
            axes.step(times, values, where="post", color=colour, linewidth=1.8, label=name)
    if trace.result.nodes == 1:
        axes.set_title("the search ended at its root", color=MUTED, fontsize=10)
    # Dots, because a solve that ends at the root has too few reports to make a line.
    is_new = ~np.isnan(best) & (best != np.append(np.nan, best[:-1]))
    axes.plot(times[is_new], best[is_new], "o", color=BEST, ms=5)
    axes.plot(times[-1], bound[-1], "o", color=BOUND, ms=3.5)
    lowest, highest = axes.get_ylim()
    middle = (lowest + highest) / 2
    if highest - lowest < 2 * (reach := LEAST_REACH * max(abs(middle), LEAST_REACH)):
        axes.set_ylim(middle - reach, middle + reach)
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.legend(loc="best")


def draw_gap(axes: Axes, trace: Trace) -> None:
    reports = _reports(trace)
    times = _prepared(axes, reports, "relative gap")
    gaps = _finite([report.gap or None for report in reports])
    if np.isnan(gaps).all():
        _say(axes, "the gap closed at once" if trace.result.gap == 0 else "no finite gap")
        return
    last = np.flatnonzero(~np.isnan(gaps))[-1:]
    axes.step(times, gaps, "-o", where="post", color=INK, linewidth=1.8, ms=4, markevery=last)
    axes.set_yscale("log")


def _reports(trace: Trace) -> list[Progress | Result]:
    return [*trace.history, trace.result]


def _finite(values: list[float | None]) -> Floats:
    """NaN leaves a hole in a curve."""
    array = np.array(values, dtype=float)
    return np.where(np.isfinite(array), array, np.nan)


def _prepared(axes: Axes, reports: list[Progress | Result], title: str) -> Floats:
    """Label the axes. Returns the reports' times in the unit of the horizontal one."""
    scale, unit = (1000, "ms") if reports[-1].seconds < 1 else (1, "s")
    times = np.array([scale * report.seconds for report in reports])
    axes.set(xlabel=f"time ({unit})", ylabel=title, xlim=(0, 1.03 * times[-1] or 1))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    return times


def _say(axes: Axes, words: str) -> None:
    axes.text(0.5, 0.5, words, transform=axes.transAxes, ha="center", color=MUTED)
    axes.set_yticks([])
    axes.grid(False)
