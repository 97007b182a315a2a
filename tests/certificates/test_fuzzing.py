"""Seeded fuzzing: of whole certificates, and of single steps against a feasible point."""

import math
import random
from collections import Counter
from contextlib import suppress
from copy import deepcopy
from fractions import Fraction

import pytest
from flint import ctx

import glmp
from certificates.files import proved, read_lines, spelt, with_bound, write_lines
from glmp_conformance import paper_examples
from glmp_core.certificates.checker.columns import Call
from glmp_core.certificates.checker.curves import PRECISION
from glmp_core.certificates.checker.proof import ZERO, Proof
from glmp_core.certificates.checker.syntax import LOWER, UPPER, Invalid

ODD_VALUES = [None, True, -1, 0, 1, 2, 10**30, 0.5, "1/0", "-1/3", "", "<=", ">=", "=", [], {}]
ODD_VALUES += [[[]], ["any", []], ["identity", 0], ["box", 0, ">="], "close", "9" * 9000 + "/1"]


def mutate(rng, lines):
    """Drop, copy or swap a part at any depth, or change a value."""
    holder, key = lines, rng.randrange(len(lines))
    while isinstance(inner := holder[key], list | dict) and inner and rng.random() < 0.85:
        holder, key = inner, rng.choice(list(inner) if type(inner) is dict else range(len(inner)))
    kind = rng.randrange(5)
    if kind == 0:
        del holder[key]
    elif kind == 1 and isinstance(holder, list):
        holder.insert(key, deepcopy(rng.choice(holder)))
    elif kind < 4 and (type(inner) is int or (type(inner) is str and inner[-2:].isdecimal())):
        number = Fraction(inner) if len(str(inner)) < 999 else 1
        changed = rng.choice([-number, number + 1, number - 1, 2 * number, number + 2.0**-20])
        holder[key] = int(changed) if changed == int(changed) else spelt(changed)
    else:
        holder[key] = deepcopy(rng.choice(ODD_VALUES))


@pytest.mark.parametrize("number", [1, 3, 5, 8, 9, 11])
def test_no_mutant_crashes_the_checker_or_proves_a_false_bound(number, path):
    example, rng = paper_examples()[number], random.Random(number)
    model, verdicts = example.model(), Counter()
    proved(model, path)
    honest = read_lines(path)
    for trial in range(120):
        lines = deepcopy(honest if trial % 2 else with_bound(honest, example.optimum + 2.0**-16))
        for _ in range(rng.randint(1, 3)):
            mutate(rng, lines)
        try:
            found = glmp.verify(model, write_lines(path, lines))
        except glmp.CertificateError:
            verdicts["refused"] += 1
        else:
            assert found.status != "infeasible" and found.bound < example.optimum + 1e-9
            verdicts["verified"] += 1
    assert verdicts["refused"] > 60


def test_no_damaged_byte_crashes_the_checker_or_changes_what_is_proved(path):
    model, rng = paper_examples()[5].model(), random.Random(0)
    honest, data = proved(model, path)[1], path.read_bytes()
    for _ in range(200):
        place = rng.randrange(len(data))
        path.write_bytes(data[:place] + rng.randbytes(rng.randrange(3)) + data[place + 1 :])
        with suppress(glmp.CertificateError):  # gzip's header has bytes that nothing reads
            assert glmp.verify(model, path) == honest


ENDS = [-math.inf, -2, -0.5, 0, 0, 0.25, 1, 3, math.inf, math.inf]
NUMBERS = [-8, -2, -1, "-1/2", 0, 0, 0, "1/4", "1/2", 1, 1, 2, 3, 8]
FUNCTIONS = [glmp.log, glmp.exp, abs, lambda y: y * glmp.log(y), lambda y: 0.5**y]
FUNCTIONS += [lambda y, a=a: y**a for a in (-3, -2, -1, -0.5, 0.5, 1.5, 3)]


def model_around_a_point(rng):
    """Two variables and an integer, with curves and a row that are defined at the point."""
    model, point = glmp.Model(), [rng.uniform(-3, 4), rng.uniform(0, 4), rng.randint(-2, 3)]
    x, y, n = (
        model.add_variable(
            rng.choice([end for end in ENDS if end <= value]),
            rng.choice([end for end in ENDS if end >= value]),
            integer=type(value) is int,
        )
        for value in point
    )
    calls = [rng.choice(FUNCTIONS)(rng.choice([x, y])) for _ in range(4)]
    calls = [call for call in calls if math.isfinite(call.terms.value(point))]
    model.minimize(sum(calls, glmp.maximum(x, y * n)))
    row = (x + n) * (y - 1) + n
    model.add_constraint(row <= math.ceil(row.terms.value(point)))
    return model, point


class RandomSteps:
    def __init__(self, rng, proof):
        self.rng, self.proof = rng, proof

    def number(self):
        return self.rng.choice(NUMBERS)

    def column(self):
        return self.rng.randrange(len(self.proof.columns.definitions))

    def side(self):
        return self.rng.choice([">=", "<="])

    def polynomial(self):
        sizes = self.rng.choices([0, 1, 1, 2], k=self.rng.randint(1, 2))
        monomials = [[self.column() for _ in range(size)] for size in sizes]
        return [[self.rng.choice([1, self.number()]), *monomial] for monomial in monomials]

    def fact(self):
        match self.rng.randrange(11):
            case 0:
                return self.rng.randrange(len(self.proof.facts) + 1)
            case 1:
                return ["box", self.column(), self.side()]
            case 2:
                return ["outside", self.column(), self.number(), self.number()]
            case 3:
                return ["row", 0, self.rng.choice(["<=", ">=", "="])]
            case 4:
                return ["identity", self.column()]
            case 5:
                return ["any", self.polynomial()]
        touch = self.rng.choice([None, self.number()])
        return ["line", self.column(), self.side(), self.number(), self.number(), touch]

    def combination(self):
        sizes = self.rng.choices([1, 1, 1, 2], k=self.rng.choice([1, 1, 1, 2]))
        return [[self.number(), *(self.fact() for _ in range(size))] for size in sizes]

    def step(self):
        match self.rng.randrange(13):
            case 0:
                return ["derive", self.combination(), self.polynomial()]
            case 1:
                return ["close", self.combination()]
            case 2:
                return ["log", self.column()]
            case 3:
                return ["split", self.column(), self.side(), self.number(), self.number()]
            case 4 if len(self.proof.columns.definitions) < 14:
                return ["define", self.polynomial()]
            case 5 | 6 | 7 | 8:
                return ["bound", self.combination(), [[self.column(), self.side(), self.number()]]]
        return ["derive", self.combination(), None]


def terms_at(polynomial, values):
    numerators, denominator = polynomial
    return [n / denominator * math.prod(values[j] for j in m) for m, n in numerators.items()]


def extend(values, proof):
    """Give each new column its value, by formulas that share nothing with the checker."""
    plain = {"log": math.log, "exp": math.exp, "abs": abs, "xlogx": lambda y: y * math.log(y)}
    for definition in proof.columns.definitions[len(values) :]:
        if isinstance(definition, Call):
            (kind, exponent), y = definition.curve, values[definition.argument]
            values.append(y ** float(exponent) if kind == "power" else plain[kind](y))
        else:
            values.append(sum(terms_at(definition, values)))


def is_within(value, side, end):
    return end is None or side * (value - float(end)) >= -1e-9


def assert_kept(proof, values):
    for side in (LOWER, UPPER):
        assert all(map(is_within, values, [side] * len(values), proof.box.ends[side]))
    for fact in proof.facts[-1:]:
        terms = terms_at(fact.polynomial, values)
        total = -abs(sum(terms)) if fact.sign == ZERO else sum(terms)
        assert total >= -1e-9 * (1 + sum(map(abs, terms)))


@pytest.mark.parametrize("seed", range(4))
def test_no_accepted_step_excludes_a_feasible_point(seed):
    rng, accepted = random.Random(seed), Counter()
    for _ in range(40):
        model, values = model_around_a_point(rng)
        proof, objective = Proof(model, 1, None), model.objective.terms.value(values)
        extend(values, proof)
        assert sum(terms_at(proof.objective, values)) == pytest.approx(objective)
        steps = RandomSteps(rng, proof)
        for _ in range(400):
            step = steps.step()
            with suppress(Invalid), ctx.workprec(PRECISION):
                proof.apply(step)
                accepted[step[0]] += 1
                assert step[0] != "close"
                if step[0] == "split":  # go on in a branch that holds the point
                    length, _, other = proof.waiting.pop()
                    if is_within(values[other[0]], *other[1:]):
                        proof.box.undo(length)
                        proof.box.set(*other)
                extend(values, proof)
                assert_kept(proof, values)
    assert min(accepted[rule] for rule in ("define", "log", "derive", "bound", "split")) > 50
