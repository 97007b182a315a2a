"""States a relaxation's directions in the model's terms, and fits saved boxes to them.

This relies on presolve keeping every feasible point that beats the pruner's floor. A reduction
that kept only one of several optima could keep different ones in two releases.
"""

import numpy as np

from glmp_core.arrays import Bools, Floats, Ints, SparseMatrix, max_by, sum_by
from glmp_core.presolve.pipeline import Presolved
from glmp_core.presolve.problem import OUTWARDS, Problem
from glmp_core.relaxations.base import Box, Directions
from glmp_core.runtime.checkpoint.fingerprint import Fingerprints
from glmp_core.runtime.checkpoint.snapshot import Meaning, Snapshot
from glmp_core.search.node import Node

# Forms this close, as eigenvectors from two machines are, count as one. The rest is charged.
SAME_FORM = 1e-9


def meaning_of(directions: Directions, presolved: Presolved, prints: Fingerprints) -> Meaning:
    kept, units = _kept_and_units(presolved)
    forms, factors = directions.forms, prints.of_auxiliaries(presolved.auxiliaries)
    shape = forms.shape[0], len(presolved.model.variables) + len(factors)
    values = forms.values / units[forms.columns]
    in_model = SparseMatrix.from_triplets(shape, forms.rows, kept[forms.columns], values)
    return Meaning(in_model.without_zeros(), factors)


def fitted_nodes(
    saved: Snapshot,
    meaning: Meaning,
    directions: Directions,
    presolved: Presolved,
    problem: Problem,
) -> list[Node] | None:
    """Nodes that cover the saved boxes; None if a direction that tells them apart is gone.

    To leave such a direction out would be sound, but each box could grow to the whole space.
    """
    partners, scales, slacks = _matched(saved, meaning, presolved, problem)
    if _is_missed(saved, slacks).any():
        return None
    lower, upper = (np.tile(end, (len(saved.bounds), 1)) for end in directions.root)
    for k in np.flatnonzero(slacks < np.inf):
        least, most = scales[k] * saved.lower[:, k], scales[k] * saved.upper[:, k]
        if scales[k] < 0:
            least, most = most, least
        if scales[k] != 1 or slacks[k]:
            least = least - slacks[k] - OUTWARDS * np.abs(least)
            most = most + slacks[k] + OUTWARDS * np.abs(most)
        j = partners[k]
        lower[:, j], upper[:, j] = np.fmax(lower[:, j], least), np.fmin(upper[:, j], most)
    whole = directions.integer_in(problem)
    lower[:, whole] = np.ceil(lower[:, whole] - 1e-6)
    upper[:, whole] = np.floor(upper[:, whole] + 1e-6)
    from_user = presolved.objective.from_user
    return [
        Node(Box(lower[i], upper[i]), from_user(float(saved.bounds[i])), int(saved.depths[i]))
        for i in np.flatnonzero((lower <= upper).all(axis=1))
    ]


def missing_forms(
    saved: Snapshot, meaning: Meaning, presolved: Presolved, problem: Problem
) -> SparseMatrix | None:
    """The directions that the saved boxes need and that are gone, over the problem's variables.

    None if one of them holds a variable that the problem lacks.
    """
    kept, units = _kept_and_units(presolved)
    missed = np.flatnonzero(_is_missed(saved, _matched(saved, meaning, presolved, problem)[2]))
    forms = _in_columns_of(saved.meaning, meaning).take_rows(missed)
    if not np.isin(forms.columns, kept).all():
        return None
    columns = kept.searchsorted(forms.columns)
    return SparseMatrix(
        (len(missed), len(kept)), forms.rows, columns, forms.values * units[columns]
    )


def _matched(
    saved: Snapshot, meaning: Meaning, presolved: Presolved, problem: Problem
) -> tuple[Ints, Floats, Floats]:
    kept, units = _kept_and_units(presolved)
    old = _in_columns_of(saved.meaning, meaning)
    sizes = np.full(old.shape[1], np.inf)
    sizes[kept] = np.maximum(-problem.lower, problem.upper) * np.abs(units)
    return _partners(old, meaning.forms, sizes)


def _is_missed(saved: Snapshot, slacks: Floats) -> Bools:
    varies = ((saved.lower != saved.lower[:1]) | (saved.upper != saved.upper[:1])).any(axis=0)
    is_missed: Bools = varies & (slacks == np.inf)
    return is_missed


def _kept_and_units(presolved: Presolved) -> tuple[Ints, Floats]:
    """The problem's variable k is the model's variable, or factor, kept[k] over units[k]."""
    kept, matrix, _ = presolved.way_back
    return kept, matrix.values[matrix.starts[kept]]


def _in_columns_of(old: Meaning, new: Meaning) -> SparseMatrix:
    """The old forms over the new columns, and over further ones for the factors that are gone."""
    forms, width = old.forms, new.forms.shape[1]
    if old.factors == new.factors:
        return forms
    variables = width - len(new.factors)
    column_of = {factor: variables + k for k, factor in enumerate(new.factors)}
    moved = [column_of.get(factor, width + k) for k, factor in enumerate(old.factors)]
    columns = np.array([*range(variables), *moved], dtype=np.intp)
    shape = forms.shape[0], width + len(moved)
    return SparseMatrix.from_triplets(shape, forms.rows, columns[forms.columns], forms.values)


def _partners(old: SparseMatrix, new: SparseMatrix, sizes: Floats) -> tuple[Ints, Floats, Floats]:
    """For each old form: |new[partner] - scale * form| <= slack, infinite if it has no partner."""
    count = old.shape[0]
    if not new.shape[0]:
        return np.zeros(count, dtype=np.intp), np.ones(count), np.full(count, np.inf)
    # Parallel forms, once normalised, take the same value at any point, up to its sign.
    probe = np.random.default_rng(0).uniform(1, 2, old.shape[1])
    (old_norms, old_marks), (new_norms, new_marks) = (_marks(f, probe) for f in (old, new))
    partners = _nearest(np.abs(old_marks), np.abs(new_marks))
    signs = np.where(old_marks * new_marks[partners] < 0, -1.0, 1.0)
    scales = signs * new_norms[partners] / old_norms
    rest = new.take_rows(partners).plus(old.with_values(-scales[old.rows] * old.values)).absolute
    slacks = sum_by(rest.rows, rest.values * sizes[rest.columns], count)
    is_close = max_by(rest.rows, rest.values, count) <= SAME_FORM * new_norms[partners]
    return partners, scales, np.where(is_close, slacks, np.inf)


def _marks(forms: SparseMatrix, probe: Floats) -> tuple[Floats, Floats]:
    norms = max_by(forms.rows, np.abs(forms.values), forms.shape[0])
    norms[norms == 0] = 1.0
    return norms, sum_by(forms.rows, forms.values * probe[forms.columns], len(norms)) / norms


def _nearest(wanted: Floats, offered: Floats) -> Ints:
    """The index of the nearest offered value; in a tie, the wanted value's own index."""
    order = np.argsort(offered)
    above = np.minimum(np.searchsorted(offered[order], wanted), len(order) - 1)
    own = np.minimum(np.arange(len(wanted)), len(order) - 1)
    choices = np.array([own, order[above], order[np.maximum(above - 1, 0)]])
    nearest: Ints = choices[
        np.abs(offered[choices] - wanted).argmin(axis=0), np.arange(len(wanted))
    ]
    return nearest
