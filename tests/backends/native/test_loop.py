"""The compiled node loop against the Python loop, which is the reference."""

import math
import pickle
import subprocess
import sys
import weakref
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from itertools import product

import numpy as np
import pytest

from glmp_conformance import applications, families
from glmp_core import Model, log, solve
from glmp_core.modeling.curves import Log
from glmp_core.relaxations.base import Box
from glmp_core.search import Node, branching
from glmp_core.search.frontier import Frontier
from glmp_native import NativeBackend, auto, loop
from glmp_native.nodes import PlainNode
from planted.trials import drawn
from planted.typed import WAYS
from random_models import random_model

PROOFS = "optimal", "infeasible", "unbounded"
TREES = {
    "sum": lambda: families.generate("sum", 4, 10, 20, seed=0).to_model(),
    "constrained": lambda: families.generate("constrained", 2, 10, 30, seed=0).to_model(),
    "lmp1": lambda: applications.generate("lmp1", 5, 10, 15, seed=0).to_model(),
    "knapsack": lambda: applications.generate("knapsack", 3, 30, seed=0).to_model(),
    "reliability": lambda: applications.generate("reliability", 8, seed=0).to_model(),
    "deleveraging": lambda: applications.generate("deleveraging", 3, 20, seed=0).to_model(),
    "ratios": lambda: applications.generate("ratios", 3, 5, 10, seed=0).to_model(),
}


def drawn_model(seed):
    """Polynomials and curves in turn."""
    if seed % 2:
        return random_model(seed // 2).to_model()
    return WAYS["Python"](drawn("curves", seed // 2))


def first_tree(model, **options):
    """The tree that the backend is offered, before any node; None if presolve leaves none."""
    trees = []

    class Spy(NativeBackend):
        def node_loop(self, tree):
            trees.append(tree)

    solve(model, backend=Spy(), node_limit=0, **options)
    return trees[0] if trees else None


def compiled_loop(problem, relaxation):
    from glmp_native._native import Loop

    return Loop(problem, relaxation, "auto", "auto", "")


def part_of(root, integer, rng):
    """A box in which some ranges are whole, some narrow and some a single point."""
    near = np.clip(rng.normal(scale=10, size=(2, len(integer))), *root)
    widths = np.where(root.upper - root.lower < 1e3, root.upper - root.lower, np.nan)
    ends = root.lower + widths * rng.random(near.shape)
    ends = np.where(np.isnan(ends), near, ends)
    lower, upper = np.sort(np.where(integer, np.rint(ends), ends), axis=0)
    lower = np.where(rng.random(len(lower)) < 0.3, root.lower, lower)
    upper = np.where(rng.random(len(lower)) < 0.3, root.upper, upper)
    return Box(lower, np.where((rng.random(len(lower)) < 0.1) & np.isfinite(lower), lower, upper))


@pytest.mark.parametrize("relaxation", ["auto", "mccormick", "spectral", "rlt"])
def test_both_loops_build_the_same_lp(relaxation):
    compared = 0
    for seed in range(60):
        tree = first_tree(drawn_model(seed), relaxation=relaxation)
        if tree is None or loop.compiled_frontier(tree, "") is None:
            continue
        problem, envelopes = tree.incumbents.problem, tree.relaxation
        compiled, rng = compiled_loop(problem, envelopes), np.random.default_rng(seed)
        directions = envelopes.directions
        for step in range(6):
            with np.errstate(all="ignore"):
                box = part_of(directions.root, directions.integer_in(problem), rng)
                x = np.clip(rng.normal(size=problem.size), problem.lower, problem.upper)
                focus = envelopes.focus_on(box, x) if step % 2 else None
                lp = envelopes.linear_program(box, focus)
            built = compiled.linear_program(PlainNode.of(Node(box, -math.inf, focus=focus)))
            parts = lp.cost, lp.lower, lp.upper, lp.matrix.values, lp.row_lower, lp.row_upper
            # Products agree to the bit. For curves, numpy and libm may round the last one apart.
            share, floor = (1e-7, 1e-9) if problem.curves else (0, 0)
            if envelopes.lp.remainders:
                share, floor = max(share, 1e-12), max(floor, 1e-12)
            for ours, theirs in zip(built, (*parts, lp.offset), strict=True):
                np.testing.assert_allclose(ours, theirs, share, floor, err_msg=f"seed {seed}")
            compared += 1
    assert compared > 250


def assert_agree(ours, theirs):
    """Neither bound cuts off the other's point, and no two proofs differ."""
    sign = -1 if ours.model.maximizing else 1
    for first, second in ((ours, theirs), (theirs, ours)):
        if second.objective is not None:
            slack = 1e-5 * max(1.0, abs(second.objective))  # a point may miss its rows by 1e-6
            assert sign * first.bound <= sign * second.objective + slack
    if ours.status in PROOFS and theirs.status in PROOFS:
        assert ours.status == theirs.status


def test_both_loops_agree_on_random_models():
    results = []
    for seed in range(60):
        model = drawn_model(seed)
        results.append(ours := solve(model, backend="native", node_limit=2000))
        assert_agree(ours, solve(model, backend="glop", node_limit=100))
    assert sum(result.status in PROOFS for result in results) >= 57
    assert sum("native" in result.method for result in results) >= 40


@pytest.mark.parametrize("name", TREES)
def test_each_vector_path_proves_the_optimum_and_repeats_its_nodes(backend, name, monkeypatch):
    model = TREES[name]()
    first = solve(model, backend=backend)
    assert first.status == "optimal" and first.nodes > 5 and "native" in first.method
    assert_agree(first, solve(model, backend="glop", node_limit=30))
    # Where the loop pauses depends on the clock, and must not matter.
    monkeypatch.setattr(loop, "LONGEST_TURN", 0.0)
    second = solve(model, backend=backend)
    for field in ("nodes", "lp_solves", "pivots", "bound", "values"):
        assert getattr(second, field) == getattr(first, field)


@pytest.mark.parametrize("selection", loop.SELECTIONS.values())
@pytest.mark.parametrize("rule", loop.RULES.values())
def test_every_built_in_rule_runs_compiled(rule, selection):
    model = TREES["knapsack"]()
    result = solve(model, backend="native", branching=rule, node_selection=selection)
    assert result.status == "optimal" and "native" in result.method
    assert_agree(result, solve(model, backend="native"))


def test_a_subclass_of_a_rule_gets_the_python_loop():
    class Counting(branching.Auto):
        calls = 0

        def choose(self, node):
            self.calls += 1
            return super().choose(node)

    result = solve(TREES["sum"](), branching=(rule := Counting()), node_limit=20)
    assert rule.calls > 5 and "native" not in result.method


def test_a_new_kind_of_curve_gets_the_python_loop():
    @dataclass(frozen=True)
    class Other(Log):
        pass

    model = Model()
    x = model.add_variable(1, 9)
    model.minimize(log(x) - x / 3)
    tree = first_tree(model)
    assert loop.compiled_frontier(tree, "") is not None
    object.__setattr__(tree.relaxation.problem.curves.curves, "kinds", (Other(),))
    assert loop.compiled_frontier(tree, "") is None


def test_without_the_compiled_module_the_default_runs_on_glop(monkeypatch):
    on_glop = solve(TREES["sum"](), backend="glop", node_limit=20)
    monkeypatch.setattr(auto, "why_missing", lambda: "not compiled")
    result = solve(TREES["sum"](), node_limit=20)
    assert (result.method, result.pivots) == (on_glop.method, on_glop.pivots)


@pytest.mark.parametrize("limit", [1, 2, 7, 40])
def test_the_node_limit_is_kept_exactly(limit):
    result = solve(TREES["sum"](), backend="native", node_limit=limit)
    assert (result.status, result.nodes) == ("node_limit", limit)


def test_the_open_nodes_are_pickled_as_a_plain_frontier():
    tree = first_tree(TREES["reliability"]())
    tree.lps.backend, tree.node_limit = NativeBackend(), 5
    with np.errstate(all="ignore"):
        tree.run(lambda: "node_limit" if tree.nodes >= 5 else None)
    plain = pickle.loads(pickle.dumps(tree.frontier))
    assert type(plain) is Frontier and tree.frontier.name == "native"
    assert (
        sorted(node.bound for node in plain) == sorted(node.bound for node in tree.frontier) != []
    )


def grown_frontier(name):
    tree = first_tree(TREES[name]())
    tree.lps.backend, tree.node_limit = NativeBackend(), 5
    with np.errstate(all="ignore"):
        tree.run(lambda: "node_limit" if tree.nodes >= 5 else None)
    host = tree.frontier
    assert len(host) > 1
    return tree, host


def contents(nodes):
    return sorted([np.array(field).tobytes() for field in PlainNode.of(node)] for node in nodes)


@pytest.mark.parametrize("name", ["sum", "reliability"])
@pytest.mark.parametrize("is_compiled", [True, False])
def test_packed_nodes_reach_either_kind_of_frontier_unchanged(name, is_compiled):
    tree, host = grown_frontier(name)
    taker = loop.compiled_frontier(tree, "") if is_compiled else Frontier(tree.rules[1])
    parcel = pickle.loads(pickle.dumps(host.first(len(host) + 1)))
    taker.add(parcel.nodes)
    assert (len(parcel), parcel.bound) == (len(host), host.bound)
    assert contents(taker) == contents(host)


@pytest.mark.parametrize("is_compiled", [True, False])
def test_a_frontier_drops_just_the_nodes_that_it_gave_and_prunes_into_the_floor(is_compiled):
    tree = first_tree(TREES["sum"]())
    frontier = loop.compiled_frontier(tree, "") if is_compiled else Frontier(tree.rules[1])
    frontier.add(Node(tree.relaxation.directions.root, bound) for bound in (4, 1, 6, 2, 5, 3))
    frontier.next(math.inf)
    assert [node.bound for node in frontier.first(2).nodes] == [1, 2] and len(frontier) == 6
    frontier.drop_first(2)
    tree.pruner.cutoff, tree.pruner.floor = 4.5, math.inf
    frontier.prune(tree.pruner)
    assert [node.bound for node in frontier.first(9).nodes] == [3, 4]
    assert tree.pruner.floor == 5


def test_damaged_packed_nodes_raise_or_load_but_never_crash():
    tree, host = grown_frontier("sum")
    compiled = compiled_loop(tree.incumbents.problem, tree.relaxation)
    packed = host.first(1).nodes
    for end in range(1, len(packed.numbers)):
        with pytest.raises(ValueError):
            compiled.add_packed(packed.numbers[:end], packed.bases)
    with pytest.raises(ValueError, match="basis"):
        compiled.add_packed(packed.numbers, packed.bases[:-1])
    assert len(compiled) == 0
    for at, wrong in product(range(len(packed.numbers)), (-1, 1e6, 1e300, math.nan)):
        numbers = packed.numbers.copy()
        numbers[at] = wrong
        with suppress(ValueError):
            compiled.add_packed(numbers, packed.bases)
    assert 0 < len(compiled) < 4 * len(packed.numbers)


def test_a_node_keeps_its_basis_on_its_way_to_another_loop():
    pivots = []
    for keeps_basis in (True, False):
        tree = first_tree(TREES["sum"]())
        host = loop.compiled_frontier(tree, "")
        host.add([Node(tree.relaxation.directions.root, -math.inf)])
        while tree.nodes < 5:
            host.advance(5 - tree.nodes)
        (node,) = host.first(1).nodes
        other = compiled_loop(tree.incumbents.problem, tree.relaxation)
        other.add(PlainNode.of(node)._replace(**{} if keeps_basis else {"basis": b""}))
        other.run(host, 1, math.inf, math.inf)
        pivots.append(other.counts[3])
    assert pivots[0] < pivots[1]


@pytest.mark.parametrize("size", [30, 800], ids=["dense", "sparse"])
def test_a_basis_of_any_length_is_only_a_hint(size):
    from glmp_native._native import method_for

    model, rng = Model(), np.random.default_rng(0)
    x = model.add_variables(size, 0, 1)
    model.add_constraint(x[0:-2:3] + 2 * x[1:-1:3] + 3 * x[2::3] <= 2.5)
    model.minimize((rng.normal(size=size) @ x) * (rng.normal(size=size) @ x) - x.sum())
    tree, bounds = first_tree(model), []
    assert (method_for(tree.relaxation.lp.template.matrix) == "sparse") == (size > 30)
    host = loop.compiled_frontier(tree, "")
    host.judge = lambda x, offer: None
    for length in (0, 1, 9, size, 5 * size):
        compiled = compiled_loop(tree.incumbents.problem, tree.relaxation)
        root = Node(tree.relaxation.directions.root, -math.inf, basis=rng.bytes(length))
        compiled.add(PlainNode.of(root))
        assert compiled.run(host, 1, math.inf, math.inf)
        bounds.append(compiled.bound)
    assert bounds == pytest.approx([bounds[0]] * 5, rel=1e-6) and math.isfinite(bounds[0])


def test_the_open_nodes_are_freed_with_their_tree():
    tree = first_tree(TREES["sum"]())
    alone = copy(tree)  # the solve's own objects may still refer to the tree
    alone.frontier = loop.compiled_frontier(alone, "")
    frontier = weakref.ref(alone.frontier)
    del alone
    assert frontier() is None


def test_a_program_that_ends_while_it_holds_a_search_prints_nothing():
    program = """
import gc, glmp, glmp_native
held = []
class Holding(glmp_native.NativeBackend):
    def node_loop(self, tree):
        held.extend([held, super().node_loop(tree)])
m = glmp.Model()
m.minimize(m.add_variable(-1, 2) * m.add_variable(-3, 1))
m.solve(backend=Holding())
assert held[1].name == "native"
gc.freeze()
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_the_loop_lends_its_descent_only_while_a_start_is_judged():
    tree = first_tree(families.generate("sum", 6, 20, 50, seed=0).to_model())
    host, problem, gains = loop.compiled_frontier(tree, ""), tree.incumbents.problem, []

    def judge(x, offer):
        start = problem.operand_values(x)
        if offer != "start":
            with pytest.raises(RuntimeError, match="no start"):
                host._loop.descend(start)
            return
        found = host._loop.descend(start)[: problem.size]
        gains.append(problem.functions(x)[0] - problem.functions(found)[0])
        with pytest.raises(ValueError, match="entries"):
            host._loop.descend(start[:-1])

    host.judge = judge
    host.add([Node(tree.relaxation.directions.root, -math.inf)])
    while tree.nodes < 300:
        host.advance(300 - tree.nodes)
    assert max(gains) > 0 and min(gains) > -1e-9


def arrays_in(owner, path=(), seen=None):
    """The path of attributes to each array that an object holds, at any depth."""
    seen = set() if seen is None else seen
    fields = owner._asdict() if hasattr(owner, "_asdict") else getattr(owner, "__dict__", {})
    for name, value in list(fields.items()):
        if isinstance(value, np.ndarray):
            yield (*path, name), value
        elif not name.startswith("_") and id(value) not in seen:
            seen.add(id(value))
            yield from arrays_in(value, (*path, name), seen)


def with_array(owner, path, array):
    value = with_array(getattr(owner, path[0]), path[1:], array) if path[1:] else array
    if hasattr(owner, "_replace"):
        return owner._replace(**{path[0]: value})
    object.__setattr__(changed := copy(owner), path[0], value)
    return changed


def spoilt(array):
    yield from (array[:-1], np.append(array, array), np.zeros((2, 2)), None, "text")
    if array.dtype.kind == "i":
        yield from (array + 10**6, array - 10**6, array[::-1].copy(), array * 0)
    if array.dtype.kind == "f":
        yield from (array * np.nan, np.full_like(array, np.inf))


@pytest.mark.parametrize("name", ["constrained", "reliability", "ratios", "deleveraging"])
def test_a_misshapen_relaxation_raises_or_runs_but_never_crashes(name):
    tree, refusals = first_tree(TREES[name]()), 0
    root = PlainNode.of(Node(tree.relaxation.directions.root, -math.inf))
    host = loop.compiled_frontier(tree, "")
    host.judge = lambda x, offer: None
    for path, array in list(arrays_in(tree.relaxation)):
        for wrong in spoilt(array):
            try:
                compiled = compiled_loop(
                    tree.incumbents.problem, with_array(tree.relaxation, path, wrong)
                )
                compiled.add(root)
                compiled.run(host, 3, math.inf, math.inf)
            except ValueError:
                refusals += 1
    assert refusals > 150


@pytest.mark.parametrize("field", ["lower", "upper", "values", "errors", "reduced", "reaches"])
def test_a_misshapen_node_raises_and_names_its_array(field):
    tree = first_tree(TREES["sum"]())
    compiled = compiled_loop(tree.incumbents.problem, tree.relaxation)
    node = PlainNode.of(Node(tree.relaxation.directions.root, -math.inf))
    zeros = dict.fromkeys(["values", "errors", "reduced", "curvature"], np.zeros(len(node.lower)))
    compiled.add(node := node._replace(is_solved=True, proved=0.0, **zeros))
    with pytest.raises(ValueError, match=field):
        compiled.add(node._replace(**{field: np.zeros(1)}))
    assert len(compiled) == 1


@pytest.mark.parametrize("seed", range(3))
def test_ranges_that_contract_prove_the_optimum_without_a_tree(seed):
    model = families.generate("positive", 10, 20, 40, seed).to_model()
    ours, glops = solve(model), solve(model, backend="glop")
    assert_agree(ours, glops)
    assert ours.status == "optimal" and ours.nodes < 10 < glops.nodes
