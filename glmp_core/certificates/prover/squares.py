"""Rewrites a row's products as a sum of squares minus a sum of squares, where that is stronger.

The squares are of sums of the factors' columns, so p products never make more than a 2p by 2p
matrix, whatever the number of variables.
"""

from collections.abc import Iterator

import numpy as np
from flint import fmpq

from glmp_core.arrays import Floats
from glmp_core.certificates.checker.columns import term
from glmp_core.certificates.checker.polynomials import Monomial, Polynomial, weighted_sum
from glmp_core.certificates.checker.syntax import LOWER, UPPER, exact
from glmp_core.certificates.prover.recorder import Combination, outwards, spelt, spelt_polynomial
from glmp_core.certificates.prover.system import System, in_doubles
from glmp_core.clock import Clock

LARGEST_BLOCK = 100  # columns
LARGEST_EXACT_BLOCK = 30
LOOSE = 1e4  # over bounds beyond this, what an eigendecomposition leaves out is too much

Square = tuple[fmpq, Polynomial]  # a weight, and the linear form to square


def _form(system: System, column: int) -> Polynomial | None:
    """The column's definition, if that is linear."""
    definition = system.recorder.definitions[column]
    is_linear = isinstance(definition, Polynomial) and all(
        len(m) < 2 for m in definition.numerators
    )
    return definition if is_linear and isinstance(definition, Polynomial) else None


def _support(system: System, column: int) -> set[int]:
    form = _form(system, column)
    return {column} if form is None else {m[0] for m in form.numerators if m}


def _products_in(polynomial: Polynomial) -> list[Monomial]:
    return [monomial for monomial, n in polynomial.numerators.items() if len(monomial) == 2 and n]


def expand(system: System) -> None:
    """Multiply out factors that outnumber their variables, and a variable times a short sum."""
    recorder, expanded = system.recorder, set()
    for row in list(system.rows):
        products = _products_in(system.polynomial(row))
        columns = {column for monomial in products for column in monomial}
        sums = {column for column in columns if _form(system, column)}
        variables = {j for column in columns for j in _support(system, column)}
        is_plain = all(recorder.definitions[j] is None for j in variables)
        if not sums or not is_plain or all(i == j for i, j in products):
            continue
        sizes = [(len(_support(system, i)), len(_support(system, j))) for i, j in products]
        has_variable_sides = all(min(size) == 1 for size in sizes)
        is_short = len(variables) <= len(columns) or all(max(size) <= 8 for size in sizes)
        is_wanted = len(variables) < len(columns) or (
            has_variable_sides and is_short and len(products) > 1
        )
        if not is_wanted or sum(a * b for a, b in sizes) > 4 * LARGEST_BLOCK**2:
            continue
        combination: Combination = [[1, row]]
        for i, j in products:  # with i = f and j = g: f g - i j = -(i - f) j - (j - g) f
            weight = spelt(-system.polynomial(row).coefficient((i, j)))
            for column, other in ((i, term(j)), (j, _form(system, i) or term(i))):
                if column in sums:
                    combination.append(
                        [weight, ["identity", column], ["any", spelt_polynomial(other)]]
                    )
        system.replace(row, recorder.derive(combination))
        expanded |= sums
    system.drop_if_unused(expanded)


def separate(system: System, clock: Clock) -> None:
    for row in list(system.rows):
        squares: list[Square] = []
        rounded: set[int] = set()
        for block in _blocks(system, _products_in(system.polynomial(row))):
            clock.check()
            found, is_exact = _squares(system, system.polynomial(row), block)
            squares += found
            rounded |= set() if is_exact else {column for monomial in block for column in monomial}
        if squares:
            _rewrite(system, row, squares, rounded)


def _blocks(system: System, products: list[Monomial]) -> Iterator[list[Monomial]]:
    """The products in groups that share no variable, without the groups that are only squares."""
    leader: dict[int, int] = {}

    def find(column: int) -> int:
        while leader.setdefault(column, column) != column:
            leader[column] = column = leader[leader[column]]
        return column

    for i, j in products:
        leader[find(i)] = find(j)
    for column in {column for monomial in products for column in monomial}:
        for variable in _support(system, column):
            leader[find(variable)] = find(column)
    groups: dict[int, list[Monomial]] = {}
    for monomial in products:
        groups.setdefault(find(monomial[0]), []).append(monomial)
    return (group for group in groups.values() if len(group) > 1 and any(i != j for i, j in group))


def _squares(system: System, row: Polynomial, block: list[Monomial]) -> tuple[list[Square], bool]:
    """The block's squares, or none if it is better left alone, and whether they are exact."""
    columns = sorted({column for monomial in block for column in monomial})
    if len(columns) > LARGEST_BLOCK:
        return [], True
    place, size = {column: k for k, column in enumerate(columns)}, len(columns)
    matrix, coefficients = np.zeros((size, size)), in_doubles(row)
    for i, j in block:
        matrix[place[i], place[j]] = coefficients[i, j] / 2
    root = _metric_root(system, columns)
    values, vectors = np.linalg.eigh(root.T @ (matrix + matrix.T) @ root)
    is_kept = np.abs(values) > 1e-13 * np.abs(values).max()
    ends = system.recorder.ends
    reach = np.maximum(-ends[LOWER][columns], ends[UPPER][columns]).max()
    is_semidefinite = abs(np.sign(values[is_kept]).sum()) == is_kept.sum()
    if is_semidefinite and (size <= 3 or (reach > LOOSE and size <= LARGEST_EXACT_BLOCK)):
        return _completed_squares(row, block), True
    has_sums = any(_form(system, i) and _form(system, j) for i, j in block)
    is_dense = len(block) >= 2 * size
    is_low_rank = is_dense and 3 * is_kept.sum() <= size
    is_nearly_convex = is_dense and 4 * (values > 0).sum() <= size
    if reach > LOOSE * 100 or not (is_semidefinite or has_sums or is_low_rank or is_nearly_convex):
        return [], True
    squares = []
    for value, form in zip(
        values[is_kept], np.linalg.solve(root.T, vectors[:, is_kept]).T, strict=True
    ):
        scale = np.abs(form).max()
        terms: dict[Monomial, fmpq] = {
            (j,): exact(c) for j, c in zip(columns, form / scale, strict=True) if abs(c) > 1e-15
        }
        squares.append((exact(value * scale**2), Polynomial.of(terms)))
    return squares, False


def _metric_root(system: System, columns: list[int]) -> Floats:
    """L with L L' = F F', where F takes the variables, scaled to their ranges, to the columns."""
    variables = sorted({j for column in columns for j in _support(system, column)})
    place = {variable: k for k, variable in enumerate(variables)}
    forms = np.zeros((len(columns), len(variables)))
    for k, column in enumerate(columns):
        for monomial, value in in_doubles(_form(system, column) or term(column)).items():
            if monomial:
                forms[k, place[monomial[0]]] = value
    widths = (system.recorder.ends[UPPER] - system.recorder.ends[LOWER])[variables]
    widths = np.where(widths < LOOSE * 100, widths, 1.0)
    forms *= np.maximum(widths, 1e-3 * widths.max() or 1.0)
    gram = forms @ forms.T
    return np.asarray(np.linalg.cholesky(gram + 1e-6 * np.diag(np.diag(gram) + 1e-100)), float)


def _completed_squares(row: Polynomial, block: list[Monomial]) -> list[Square]:
    """An exact LDL' factorisation, with the largest diagonal entry as each pivot."""
    rest, squares = Polynomial({m: row.numerators[m] for m in block}, row.denominator), []
    while diagonal := [m for m in rest.numerators if m[0] == m[1]]:
        pivot = max(diagonal, key=lambda m: abs(rest.numerators[m]))[0]
        weight = rest.coefficient((pivot, pivot))
        beside = {
            (sum(m) - pivot,): rest.coefficient(m) / weight / 2
            for m in rest.numerators
            if pivot in m
        }
        form = Polynomial.of(beside | {(pivot,): fmpq(1)})
        squares.append((weight, form))
        rest = weighted_sum([(1, rest), (-weight, form.times(form))])
        rest = Polynomial.of({m: rest.coefficient(m) for m in rest.numerators})
    return squares


def _rewrite(system: System, row: int, squares: list[Square], rounded: set[int]) -> None:
    """Add weight * (z - form) (z + form) for each square. The box absorbs what rounding leaves."""
    recorder = system.recorder
    combination: Combination = [[1, row]]
    kept: set[Monomial] = set()
    for weight, form in squares:
        column = recorder.define(form)
        kept.add((column, column))
        if form != term(column):
            system.add_definition(column)
            both = spelt_polynomial(weighted_sum([(1, term(column)), (1, form)]))
            combination.append([spelt(weight), ["identity", column], ["any", both]])
    whole = recorder.derive(combination)
    if not rounded:
        system.replace(row, whole)
        return
    sides = []
    for sign in (1, -1) if system.is_equation(row) else (1,):
        numerators, denominator = weighted_sum([(sign, system.polynomial(whole))])
        left_out: dict[Monomial, int] = {
            m: n for m, n in numerators.items() if len(m) == 2 and m[0] in rounded and m not in kept
        }
        most, _ = recorder.proof.box.maxima(Polynomial(left_out, denominator))
        main = Polynomial({m: n for m, n in numerators.items() if m not in left_out}, denominator)
        claim = weighted_sum([(1, main), (exact(outwards(most, UPPER)), term())])
        sides.append(recorder.derive([[sign, whole]], claim))
    system.replace(row, *sides)
