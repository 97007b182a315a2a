"""Turns a race's runs into checks, Markdown tables and a performance profile."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import product
from pathlib import Path
from statistics import fmean

from benchmarks.cases import Heat
from benchmarks.index import Entry
from benchmarks.measuring import US, Run
from benchmarks.outcome import contradicts, fault, own_fault
from benchmarks.tables import markdown

NOTES = """\
Times are geometric means in seconds, shifted by 10 ms (100 ms for files). A ratio is the peer's
mean over glmp's. An unfinished run counts at the time limit, so a ratio marked > or < is only a
bound. Each solver counts with its best run on a problem, and - means that it cannot take them."""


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

    def tables(self) -> str:
        by_heat = {heat.name: [heat] for heat in self._heats}
        by_group: dict[str, list[Heat]] = defaultdict(list)
        for heat in self._heats:
            for group in heat.groups:
                by_group[group].append(heat)
        sections = {
            "Time by group": self._time_table(by_group),
            "Time by size": self._time_table(by_heat),
            "Nodes and memory": self._effort_table(),
        }
        return "\n\n".join([NOTES, *(f"## {title}\n\n{text}" for title, text in sections.items())])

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

    def _time_table(self, rows: dict[str, list[Heat]]) -> str:
        peers = [solver for solver in self._solvers if solver != US] if US in self._solvers else []
        header = ["", *(f"{solver} (solved)" for solver in self._solvers)]
        header += [f"{peer} / {US}" for peer in peers]
        return markdown(header, [[name, *self._times(rows[name], peers)] for name in rows])

    def _times(self, heats: Sequence[Heat], peers: Sequence[str]) -> list[str]:
        times, means, unfinished = dict.fromkeys(self._solvers, "-"), {}, {}
        for solver in self._solvers:
            if best := self._best_runs(heats, solver):
                means[solver] = shifted_geometric_mean((time for _, time in best), heats[0].shift)
                solved = sum(run.solved for run, _ in best)
                unfinished[solver] = solved < len(best)
                times[solver] = f"{means[solver]:.3g} ({solved}/{len(best)})"

        def ratio(peer: str) -> str:
            if peer not in means or US not in means:
                return "-"
            mark = {1: "> ", 0: "", -1: "< "}[unfinished[peer] - unfinished[US]]
            return f"{mark}{means[peer] / means[US]:.3g}"

        return [*times.values(), *map(ratio, peers)]

    def _effort_table(self) -> str:
        def cells(heat: Heat) -> list[str]:
            bests = [[run for run, _ in self._best_runs([heat], s)] for s in self._solvers]
            nodes = [
                f"{shifted_geometric_mean((run.outcome.nodes for run in runs), 10):.0f}"
                if runs
                else "-"
                for runs in bests
            ]
            peaks = [f"{max(run.megabytes for run in runs):.0f}" if runs else "-" for runs in bests]
            return [heat.name, f"{heat.time_limit:g}", ", ".join(heat.forms), *nodes, *peaks]

        header = ["", "limit (s)", "peers' forms"]
        header += [f"{solver} {unit}" for unit in ("nodes", "MB") for solver in self._solvers]
        note = "Nodes are geometric means shifted by 10; memory is the whole process's peak."
        return f"{markdown(header, map(cells, self._heats))}\n\n{note}"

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

        groups = list(dict.fromkeys(heat.groups[-1] for heat in self._heats))
        figure = Figure(figsize=(4.2 * len(groups), 3.6), layout="constrained")
        panels = figure.subplots(1, len(groups), sharey=True, squeeze=False)[0]
        for group, panel in zip(groups, panels, strict=True):
            profile = self.profile([heat for heat in self._heats if heat.groups[-1] == group])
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
        panels[0].set_ylabel("share of problems solved")
        figure.savefig(path, dpi=120)


def _answer(run: Run) -> str:
    outcome = run.outcome
    values = f"objective {outcome.objective}, bound {outcome.bound}"
    return f"{run.solver} {run.form} ({outcome.status}, {values})"
