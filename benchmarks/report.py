"""Turns a race's runs into checks, Markdown tables and a performance profile."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import product
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from benchmarks.cases import US, Heat
from benchmarks.index import Entry
from benchmarks.measuring import Run
from benchmarks.outcome import contradicts, fault, own_fault
from benchmarks.tables import markdown, three_digits

NOTES = """\
Times are geometric means shifted by 10 ms (100 ms for files), and nodes by 10. A ratio is the
peer's mean time over glmp's. An unfinished run counts at the limit, so a ratio marked > or < is
only a bound. In brackets is how many a solver proved, where that is not all. A dash: not run."""
PANELS_IN_A_ROW = 4


class Mean(NamedTuple):
    seconds: float
    nodes: float
    solved: int


def shifted_geometric_mean(values: Iterable[float], shift: float) -> float:
    return math.exp(fmean(math.log(value + shift) for value in values)) - shift


class Report:
    """The runs of some heats, seen by problem and solver."""

    def __init__(self, heats: Sequence[Heat], solvers: Sequence[str], runs: Iterable[Run]) -> None:
        self._heats, self._solvers = heats, solvers
        self._runs_on: dict[str, list[Run]] = defaultdict(list)
        for run in runs:
            self._runs_on[run.problem].append(run)

    def disagreements(self) -> list[str]:
        """Every crash, and every answer that another run or an index contradicts."""
        found = []
        for problem in (problem for heat in self._heats for problem in heat.problems):
            runs = self._runs_on[problem.name]
            runs = [run for run in runs if run.solver == US or run.outcome.status != "refused"]
            for run in runs:
                if isinstance(problem, Entry):
                    wrong = fault(run.outcome, problem.status, problem.optimum)
                else:
                    wrong = own_fault(run.outcome)
                if wrong:
                    found.append(f"{problem.name}: {run.solver}: {wrong}")
            found += [
                f"{problem.name}: {_answer(witness)} contradicts {_answer(claim)}"
                for witness, claim in product(runs, runs)
                if contradicts(witness.outcome, claim.outcome)
            ]
        return found

    def refutations(self) -> list[str]:
        return [
            f"{run.solver} is wrong on {problem} in the form {run.form}: {run.outcome.message}"
            for problem, runs in self._runs_on.items()
            for run in runs
            if run.outcome.status == "refuted"
        ]

    def tables(self) -> str:
        by_group: dict[str, list[Heat]] = defaultdict(list)
        for heat in self._heats:
            by_group[heat.group].append(heat)
        by_heat = {heat.name: [heat] for heat in self._heats}
        tables = [self._time_table("Group", by_group), self._time_table("Family and size", by_heat)]
        if weighed := [heat for heat in self._heats if heat.measures_memory]:
            tables.append(self._memory_table(weighed))
        return "\n\n".join([NOTES, *tables])

    def _best_runs(self, heats: Sequence[Heat], solver: str) -> list[tuple[Run, float]]:
        """For each problem, the solver's best run and the time that it counts for.

        Empty unless the solver took every problem, since means over different sets mislead.
        """
        best = []
        for heat in heats:
            for problem in heat.problems:
                runs = [run for run in self._runs_on[problem.name] if run.solver == solver]
                if all(run.outcome.status == "refused" for run in runs):
                    return []
                run = min(runs, key=lambda run: run.outcome.seconds if run.solved else math.inf)
                best.append((run, run.outcome.seconds if run.solved else heat.time_limit))
        return best

    def _time_table(self, title: str, rows: dict[str, list[Heat]]) -> str:
        header = [title, "problems", "limit, s"]
        for solver in self._solvers:
            is_ratio = solver != US and US in self._solvers
            header += [f"{solver} / {US}"] if is_ratio else [f"{solver}, s", "nodes"]
        return markdown(header, [[name, *self._times(heats)] for name, heats in rows.items()])

    def _times(self, heats: Sequence[Heat]) -> list[str]:
        count = sum(len(heat.problems) for heat in heats)
        cells, ours = [str(count), f"{heats[0].time_limit:g}"], self._mean(heats, US)
        for solver in self._solvers:
            mean = self._mean(heats, solver)
            is_ratio = solver != US and US in self._solvers
            if mean is None or (is_ratio and ours is None):
                cells += ["-"] if is_ratio else ["-", "-"]
                continue
            proved = f" ({mean.solved})" if mean.solved < count else ""
            if is_ratio and ours:
                mark = {1: "> ", 0: "", -1: "< "}[(mean.solved < count) - (ours.solved < count)]
                cells.append(f"{mark}{three_digits(mean.seconds / ours.seconds)}{proved}")
            else:
                cells += [f"{three_digits(mean.seconds)}{proved}", f"{mean.nodes:,.0f}"]
        return cells

    def _mean(self, heats: Sequence[Heat], solver: str) -> Mean | None:
        if not (best := self._best_runs(heats, solver)):
            return None
        return Mean(
            shifted_geometric_mean((time for _, time in best), heats[0].shift),
            shifted_geometric_mean((run.outcome.nodes for run, _ in best), 10),
            sum(run.solved for run, _ in best),
        )

    def _memory_table(self, heats: Sequence[Heat]) -> str:
        def peak(heat: Heat, solver: str) -> str:
            best = self._best_runs([heat], solver)
            return f"{max(run.megabytes for run, _ in best):.0f}" if best else "-"

        rows = [[heat.name, *(peak(heat, solver) for solver in self._solvers)] for heat in heats]
        return markdown(["Peak memory of the process, MB", *self._solvers], rows)

    def profile(self, heats: Sequence[Heat]) -> dict[str, list[float]]:
        """Each solver's shifted time over the fastest's, problem by problem; inf if unsolved."""
        times = {
            solver: [time + heats[0].shift if run.solved else math.inf for run, time in best]
            for solver in self._solvers
            if (best := self._best_runs(heats, solver))
        }
        fastest = [min(column) for column in zip(*times.values(), strict=True)]
        return {
            solver: [
                t / least if t < math.inf else t for t, least in zip(own, fastest, strict=True)
            ]
            for solver, own in times.items()
        }

    def draw_profiles(self, path: Path) -> None:
        """One panel for each group, so that the hundred small instances do not drown the rest."""
        from matplotlib.figure import Figure

        groups = list(dict.fromkeys(heat.group for heat in self._heats if heat.peers))
        height, width = math.ceil(len(groups) / PANELS_IN_A_ROW), min(len(groups), PANELS_IN_A_ROW)
        figure = Figure(figsize=(4.2 * width or 1, 3.6 * height or 1), layout="constrained")
        for place, group in enumerate(groups, start=1):
            panel = figure.add_subplot(height, width, place)
            profile = self.profile([heat for heat in self._heats if heat.group == group])
            finite = {s: sorted(filter(math.isfinite, ratios)) for s, ratios in profile.items()}
            edge = 2 * max((ratios[-1] for ratios in finite.values() if ratios), default=1)
            for solver, ratios in finite.items():
                shares = [count / len(profile[solver]) for count in range(len(ratios) + 1)]
                style = {"label": solver, "color": f"C{self._solvers.index(solver)}"}
                panel.step([1, *ratios, edge], [*shares, shares[-1]], where="post", **style)
            panel.set_xscale("log", base=2)
            panel.xaxis.set_major_formatter("{x:g}")
            panel.set(title=group, xlabel="time over the fastest solver's", ylim=(-0.02, 1.02))
            if finite:
                panel.legend(loc="lower right")
        figure.supylabel("share of problems solved")
        figure.savefig(path, dpi=120)


def _answer(run: Run) -> str:
    outcome = run.outcome
    values = f"objective {outcome.objective}, bound {outcome.bound}"
    return f"{run.solver} {run.form} ({outcome.status}, {values})"
