"""One solve's checkpoint: what it takes from the file, and when it writes to it."""

import math
import os
import time

import numpy as np

from glmp_core.errors import FileError
from glmp_core.modeling.feasibility import violations
from glmp_core.modeling.model import Model
from glmp_core.modeling.printing import counted
from glmp_core.presolve.objective import Scaled
from glmp_core.presolve.pipeline import Presolved
from glmp_core.presolve.problem import Problem
from glmp_core.relaxations.base import Relaxation
from glmp_core.relaxations.envelopes import Envelopes
from glmp_core.runtime.checkpoint.archive import read_snapshot, write_snapshot
from glmp_core.runtime.checkpoint.directions import fitted_nodes, meaning_of, missing_forms
from glmp_core.runtime.checkpoint.fingerprint import Fingerprints
from glmp_core.runtime.checkpoint.snapshot import Snapshot
from glmp_core.runtime.parallel.plan import bound_with
from glmp_core.runtime.saving import Saving
from glmp_core.search.node import Node
from glmp_core.search.parcel import Parcel
from glmp_core.search.tree import Tree
from glmp_core.tolerances import Tolerances

# The wait for the next save grows with the run's age, between these two numbers of seconds.
SHORTEST_WAIT, LONGEST_WAIT = 1.0, 10.0
WAIT_PER_SAVING_SECOND = 30.0  # so that a large tree spends about 3% of its time on saves


class Checkpointer(Saving):
    def __init__(self, path: str, model: Model, tolerances: Tolerances) -> None:
        """Refuses an unusable file or place at once, and not after hours of search."""
        if not path:
            raise FileError("the checkpoint's file name is empty")
        self._tolerances, tolerance = tolerances, tolerances.feasibility_tol
        self._path, self._prints = path, Fingerprints(model)
        self._target = os.path.abspath(path)  # the program may change its folder meanwhile
        fingerprint, variables = self._prints.of_model(), len(model.variables)
        if os.path.exists(path):
            self._saved = read_snapshot(path, fingerprint, variables)
            if not os.access(os.path.dirname(os.path.realpath(path)), os.W_OK):
                raise FileError("cannot write the file: its folder is read-only", path)
        else:
            self._saved = Snapshot.at_outset(fingerprint, variables)
            write_snapshot(path, self._saved)
        self.bound = self._saved.bound
        if (point := self._saved.point) is not None and not violations(model, point, tolerance):
            value = Scaled().in_model(model, point, tolerances)
            if not math.isnan(value):
                self.held_point, self.held_objective = point, value
        self._resumption = self._failure = ""
        self._opened_at = time.perf_counter()
        self._due_at = self._opened_at + SHORTEST_WAIT

    @property
    def note(self) -> str:
        return "; ".join(filter(None, [self._resumption, self._failure]))

    def fitted(
        self, relaxation: Relaxation, presolved: Presolved, problem: Problem
    ) -> Relaxation | None:
        if not self._saved.nodes or not isinstance(relaxation, Envelopes):
            return relaxation
        meaning = meaning_of(relaxation.directions, presolved, self._prints)
        forms = missing_forms(self._saved, meaning, presolved, problem)
        if forms is None:
            return None
        return relaxation.with_directions(forms) if forms.shape[0] else relaxation

    def resume(
        self, tree: Tree, presolved: Presolved, problem: Problem | None
    ) -> list[Node] | None:
        saved, pruner, directions = (self._saved, tree.pruner, tree.relaxation.directions)
        self._presolved = presolved
        meaning = meaning_of(directions, presolved, self._prints)
        self._hand_over_point(tree)
        if problem is None or not saved.nodes:
            return None
        self._resumption = f"resumed after {counted(saved.nodes, 'node')}"
        bound, floor = map(presolved.objective.from_user, (saved.bound, saved.floor))
        if pruner.closes(bound):
            return []
        # Open nodes are worth keeping if the stated gap holds, even where the search aims lower.
        best = presolved.objective.to_user(pruner.best)
        is_close = len(saved.bounds) and best - saved.floor <= self._tolerances.gap_at(best)
        is_close = is_close or pruner.best - floor <= pruner.tolerances.gap_at(pruner.best)
        if saved.floor < math.inf and not is_close:
            cause = "was pruned with wider tolerances"
        elif (nodes := fitted_nodes(saved, meaning, directions, presolved, problem)) is None:
            cause = "was split along other directions"
        else:
            pruner.floor = min(pruner.floor, floor)
            return nodes
        self._resumption += f", but from the root, as the saved tree {cause}"
        return None

    def _hand_over_point(self, tree: Tree) -> None:
        if self._saved.point is None:
            return
        x, pruner = self._presolved.from_model(self._saved.point), tree.pruner
        tree.incumbents.offer(x, math.inf)
        is_missed = pruner.best > self._held + 1e-3 * pruner.tolerances.gap_at(pruner.best)
        if (is_missed or self.held_point is None) and not tree.rules.is_plain:
            tree.incumbents.descend_from(x)
        if pruner.best <= self._held:
            self.drop_point()

    @property
    def _held(self) -> float:
        return self._presolved.objective.of_point(self.held_objective)

    def is_due(self) -> bool:
        return time.perf_counter() >= self._due_at

    def save(self, tree: Tree, parcels: list[Parcel]) -> None:
        """A failure, such as a full disk, leaves the last save and does not end the solve."""
        if self._saved.nodes and not tree.nodes:
            return  # nothing was gained, and a tree that did not fit would be lost
        began = time.perf_counter()
        try:
            write_snapshot(self._target, self._snapshot(tree, parcels))
            self._failure = ""
        except FileError as error:
            self._failure = f"the checkpoint is out of date ({self._path}: {error.cause})"
        now = time.perf_counter()
        wait = min(max((now - self._opened_at) / 4, SHORTEST_WAIT), LONGEST_WAIT)
        self._due_at = now + max(wait, WAIT_PER_SAVING_SECOND * (now - began))

    def _snapshot(self, tree: Tree, parcels: list[Parcel]) -> Snapshot:
        pruner, point = tree.pruner, self.held_point
        nodes = [*tree.frontier, *(node for parcel in parcels for node in parcel.nodes)]
        if pruner.point is not None and pruner.best <= self._held:
            point = self._presolved.to_model(pruner.point).tolist()
        meaning = meaning_of(tree.relaxation.directions, self._presolved, self._prints)
        shape = len(nodes), meaning.forms.shape[0]
        to_user = self._presolved.objective.to_user
        return Snapshot(
            model=self._saved.model,
            point=point,
            bound=min(max(to_user(bound_with(tree, parcels)), self.bound), to_user(pruner.best)),
            floor=to_user(pruner.floor),
            meaning=meaning,
            lower=np.array([node.box.lower for node in nodes]).reshape(shape),
            upper=np.array([node.box.upper for node in nodes]).reshape(shape),
            bounds=np.array([to_user(node.bound) for node in nodes], dtype=np.float64),
            depths=np.array([node.depth for node in nodes], dtype=np.intp),
            nodes=self._saved.nodes + tree.nodes,
        )
