"""A certificate from the prover is refused once it, or its model, is changed for the worse."""

from copy import deepcopy
from fractions import Fraction

import pytest

import glmp
from certificates.files import proved, read_lines, spelt, with_bound, write_lines
from glmp_core.formats import parse

# Each has a slot that loosens it so that a better point exists.
MODELS = {
    "products": "minimize (x + y)*(x - y) + (x + y + 1)*(x - y + 1)\n"
    "cap: x + 2*y <= {}\n x - 3*y <= 20\n 1 <= x <= 3\n 1 <= y <= 9",
    "squares": "maximize x*y + 1.5*y*z - x^2 - z^2\n cap: x + y + z <= {}\n 0 <= x, y, z <= 9",
    "integers": "maximize x*y + z\n cap: 3*x + 2*y + 4*z <= 3*{} - 4\n 0 <= x, y, z <= 9\n"
    "integer x, y, z",
}


class Sample:
    def __init__(self, text, path):
        self.text, self.path, self.model = text, path, parse(text.format(7))
        self.result, found = proved(self.model, path)
        assert found.status == "optimal"
        self.lines = read_lines(path)

    def places(self, rule):
        found = [k for k, step in enumerate(self.lines) if k and step[0] == rule]
        assert found
        return found[:: 1 + len(found) // 15] + found[-1:]

    def refusal(self, lines, model=None):
        with pytest.raises(glmp.CertificateError) as refusal:
            glmp.verify(model or self.model, write_lines(self.path, lines))
        return refusal.value


@pytest.fixture(scope="module", params=MODELS)
def sample(request, tmp_path_factory):
    return Sample(MODELS[request.param], tmp_path_factory.mktemp("proofs") / "model.proof")


@pytest.mark.parametrize("excess", [2.0**-18, 1.0, 2.0**40])
def test_a_raised_bound(sample, excess):
    bound = sample.result.objective + (-excess if sample.model.maximizing else excess)
    assert sample.refusal(with_bound(sample.lines, bound)).line > 1


def test_a_claim_of_infeasibility(sample):
    assert sample.refusal([sample.lines[0] | {"status": "infeasible"}, *sample.lines[1:]]).line > 1


def test_a_dropped_leaf(sample):
    for k in sample.places("close"):
        assert sample.refusal(sample.lines[:k] + sample.lines[k + 1 :]).line > k


def test_a_negated_multiplier(sample):
    for k in sample.places("close"):
        lines = deepcopy(sample.lines)
        weightiest = lines[k][1][0]
        weightiest[0] = spelt(-Fraction(weightiest[0]))
        assert sample.refusal(lines).line == k + 1


def test_a_gap_between_two_children(sample):
    for k in sample.places("split"):
        lines = deepcopy(sample.lines)
        _, _, side, first, second = lines[k]
        widening = 1 if first != second else Fraction(1, 2**80)
        lines[k][4] = spelt(Fraction(second) + (widening if side == "<=" else -widening))
        refusal = sample.refusal(lines)
        assert (refusal.line, refusal.cause) == (k + 1, "the branches leave a gap")


def test_a_loosened_row(sample):
    looser = parse(sample.text.format(8))
    assert abs(glmp.solve(looser).objective - sample.result.objective) > 0.01
    assert sample.refusal(sample.lines, looser).line > 1


@pytest.mark.parametrize(
    ("before", "after"), [("x <= 3", "x <= 4"), ("integer y", ""), ("2*x*y", "2.01*x*y")]
)
def test_a_looser_bound_a_relaxed_integer_and_another_objective(before, after, path):
    text = "variables x, y\nmaximize 2*x*y\ncap: x + 2*y <= 8\n0 <= x <= 3\n0 <= y <= 9\ninteger y"
    sample, changed = Sample(text, path), parse(text.replace(before, after))
    assert glmp.solve(changed).objective > sample.result.objective + 0.01
    assert sample.refusal(with_bound(sample.lines, sample.lines[0]["bound"]), changed).line > 1


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"point": [9, 9, 9, 9]}, "another number of variables"),
        ({"gap": 0}, "not within the gap"),
        ({"tolerance": 1}, "over the limit"),
        ({"rows": 99}, "the model has fewer"),
        ({"version": 2}, "only version 1"),
        ({"status": "unbounded"}, "not a status"),
    ],
)
def test_a_changed_claim(sample, change, complaint):
    refusal = sample.refusal([sample.lines[0] | change, *sample.lines[1:]])
    assert refusal.line == 1 and complaint in refusal.cause


def test_an_infeasible_point(sample):
    outside = {"point": [10] * len(sample.model.variables), "gap": 10**6}
    assert "not feasible" in sample.refusal([sample.lines[0] | outside, *sample.lines[1:]]).cause


def test_the_proof_holds_for_other_names_and_further_rows(sample):
    """It rests on its reasoning, and not on a fingerprint of the model."""
    text = sample.text.format(7).replace("y", "w") + "\nmore: x*w <= 1000"
    found = glmp.verify(parse(text), write_lines(sample.path, sample.lines))
    assert (found.status, found.bound) == ("optimal", Fraction(sample.lines[0]["bound"]))
