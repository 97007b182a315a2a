"""Stronger rows for products: logs of positive factors, named ratios, and rows times columns."""

from glmp_core.certificates.checker.columns import EXP, LOG, RECIPROCAL, Call, term
from glmp_core.certificates.checker.polynomials import Monomial, Polynomial
from glmp_core.certificates.checker.syntax import LOWER, UPPER
from glmp_core.certificates.prover.recorder import RELATION, Combination, spelt
from glmp_core.certificates.prover.system import Goal, System

MOST_PRODUCT_ROWS = 400


def _factors(system: System, column: int) -> Monomial:
    """The columns of which this one is the product or a power, if it is."""
    match system.recorder.definitions[column]:
        case Polynomial(numerators, 1) if list(numerators.values()) == [1]:
            return next(iter(numerators))
        case Call(curve, argument) if curve.kind == "power":
            return (argument,)
    return ()


def _below(system: System, monomial: Monomial) -> set[int]:
    """The factors, their factors, and so on."""
    found, unseen = set(), list(monomial)
    while unseen:
        if (column := unseen.pop()) not in found:
            found.add(column)
            unseen += _factors(system, column)
    return found


def _curve(system: System, column: int) -> object:
    definition = system.recorder.definitions[column]
    return definition.curve if isinstance(definition, Call) else None


def _named(system: System, monomial: Monomial) -> int:
    """A column for the monomial, which takes its place in the rows. No row defines it."""
    recorder = system.recorder
    column = recorder.define(term(*monomial))
    for side in (LOWER, UPPER):
        recorder.tighten([[side, ["identity", column]]], [(column, side)])
    for row in [row for row in system.rows if monomial in system.polynomial(row).numerators]:
        weight = spelt(system.polynomial(row).coefficient(monomial))
        combination: Combination = [[1, row], [weight, ["identity", column]]]
        system.replace(
            row, *([] if row == system.row_of.get(column) else [recorder.derive(combination)])
        )
    return column


def _products(system: System) -> dict[Monomial, bool]:
    """Each product in the rows, outermost first, and whether it is alone in one."""
    found: dict[Monomial, bool] = {}
    defining = {row for column, row in system.row_of.items() if _factors(system, column)}
    goal_row = system.row_of.get(system.goal.column) if system.goal else None
    for row in system.rows:
        monomials = [monomial for monomial in system.polynomial(row).numerators if monomial]
        is_alone = len(monomials) == 1 or (row in defining and row == goal_row)
        found |= {m: is_alone or found.get(m, False) for m in monomials if len(m) == 2}
    return dict(sorted(found.items(), key=lambda item: -item[0][1]))


def take_logs(system: System) -> None:
    """The log of a product of positive factors is the sum of their logs (Kuno 2001)."""
    recorder = system.recorder
    for monomial, is_alone in _products(system).items():
        below = _below(system, monomial)
        leaves = [column for column in below if not _factors(system, column)]
        curves = {_curve(system, column) for column in below} - {None}
        has_power = any(
            c == EXP or (getattr(c, "kind", "") == "power" and c != RECIPROCAL) for c in curves
        )
        is_goal = system.goal is not None and recorder.definitions[system.goal.column] == term(
            *monomial
        )
        least = 2 if (is_goal and not curves) or (is_alone and has_power) else 3 if is_alone else 4
        if len(leaves) < least or not all(1e-250 < recorder.ends[LOWER][j] < 1e250 for j in below):
            continue
        if any(monomial in system.polynomial(row).numerators for row in system.rows):
            _take_log(system, monomial, below)


def _take_log(system: System, monomial: Monomial, below: set[int]) -> None:
    recorder = system.recorder
    product = _named(system, monomial)
    inner = [
        column for column in below if _factors(system, column) or _curve(system, column) == EXP
    ]
    logs = {column: recorder.log(column) for column in sorted([*below, product])}
    combination: Combination = [[1, ["identity", logs[product]]]]
    for column in sorted(inner, reverse=True):
        weight = -recorder.sum_of(combination).coefficient((logs[column],))
        combination.append([spelt(weight), ["identity", logs[column]]])
    system.rows.append(recorder.derive(combination))
    system.curves += [logs[j] for j in logs if j not in inner and logs[j] not in system.curves]
    if system.goal and system.goal.column == product:
        system.goal = Goal(logs[product], system.goal.sign)
    system.drop_if_unused(inner)


def drop_idle_logs(system: System) -> None:
    """A product that only has bounds lives on as its log, whose bounds have taken them over."""
    recorder, uses = system.recorder, system.uses()
    for column in list(system.curves):
        curve, argument = system.call(column)
        if curve == LOG and uses[argument] == 1 and len(_factors(system, argument)) == 2:
            system.curves.remove(column)
            for side in (LOWER, UPPER):
                if 0 < (end := float(recorder.ends[side][argument])) < 1e300:
                    recorder.tighten([[1, recorder.line(column, side, 0.0, end)]], [(column, side)])


def name_ratios(system: System) -> None:
    """With t = u / d, the row t d = u has tighter planes than u times the reciprocal of d."""
    recorder = system.recorder
    for monomial in _products(system):
        for numerator, reciprocal in (monomial, monomial[::-1]):
            if _curve(system, reciprocal) != RECIPROCAL or _curve(system, numerator) == RECIPROCAL:
                continue
            divisor = system.call(reciprocal).argument
            if recorder.ends[LOWER][divisor] > 0 or recorder.ends[UPPER][divisor] < 0:
                ratio = _named(system, monomial)
                # d (t - u r) + u (r d - 1) = t d - u
                pairs = (ratio, divisor), (reciprocal, numerator)
                system.rows.append(
                    recorder.derive([[1, ["identity", j], ["any", [[1, k]]]] for j, k in pairs])
                )
                system.drop_if_unused([reciprocal])


def multiply_rows(system: System) -> None:
    """RLT: a linear row times a column or its bound, where most of the products exist already."""
    recorder, known = system.recorder, set(_products(system))
    partners: dict[int, set[int]] = {}
    for i, j in known:
        partners.setdefault(i, set()).add(j)
        partners.setdefault(j, set()).add(i)
    candidates: list[tuple[int, list[object]]] = []
    for row in system.rows:
        columns = system.columns_of(row)
        if len(columns) > 60 or any(
            len(monomial) > 1 for monomial in system.polynomial(row).numerators
        ):
            continue
        for factor in sorted({j for column in columns for j in partners.get(column, ())}):
            present = len(columns & partners[factor])
            missing = len(columns) - present
            if system.is_equation(row) and missing <= present and present > 1:
                candidates.append((missing, [1, row, ["any", [[1, factor]]]]))
            elif not system.is_equation(row) and missing == 0:
                sides = [side for side in (LOWER, UPPER) if abs(recorder.ends[side][factor]) < 1e9]
                candidates += [(1, [1, row, ["box", factor, RELATION[side]]]) for side in sides]
    for _, entry in sorted(candidates, key=lambda candidate: candidate[0])[:MOST_PRODUCT_ROWS]:
        system.rows.append(recorder.derive([entry]))
