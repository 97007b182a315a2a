"""The library leaves the program that hosts it as it was."""

import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import glmp_ortools
from backends.ortools.bridge.apis import APIS, MathOpt, restate
from glmp_conformance.families import generate


def modules_after(code):
    command = [sys.executable, "-c", f"{code}\nimport sys; print(*sys.modules)"]
    finished = subprocess.run(command, capture_output=True, text=True, check=True)
    assert finished.stderr == ""
    return set(finished.stdout.split())


def test_the_backend_imports_no_bridge():
    unwanted = {"ortools.linear_solver.pywraplp", "pandas", "ortools.math_opt.python"}
    assert not modules_after("import glmp_ortools.lp.glop") & {
        *unwanted,
        "glmp_ortools.bridge.hosts",
    }


def test_a_pywraplp_user_pays_for_no_other_api():
    code = """if True:
        from ortools.linear_solver.pywraplp import Solver
        from glmp_ortools import Products
        solver = Solver.CreateSolver("GLOP")
        x, products = solver.NumVar(0, 2, "x"), Products(solver)
        solver.Maximize(products.multiply(x, x))
        assert products.solve().value(x) == 2
    """
    assert not modules_after(code) & {"pandas", "ortools.math_opt.python"}


def test_the_public_names():
    assert dir(glmp_ortools) == ["Products", "solve", "to_model"]
    assert all(callable(getattr(glmp_ortools, name)) for name in glmp_ortools.__all__)
    with pytest.raises(AttributeError, match="no attribute 'Product'"):
        _ = glmp_ortools.Product


def test_a_solve_prints_nothing_and_changes_no_setting(api, capfd):
    def settings():
        handlers = [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)]
        return handlers, dict(os.environ), threading.enumerate(), sys.getswitchinterval()

    _, _, area = api.rectangle()
    before = settings()
    assert api.solve().status == "optimal"
    api.bound(area, 5, 6)
    assert api.solve().status == "infeasible"
    assert settings() == before
    assert capfd.readouterr() == ("", "")


def test_a_solve_does_not_change_the_model():
    api = MathOpt()
    api.rectangle()
    before = api.model.export_model()
    glmp_ortools.solve(api.model)
    assert api.model.export_model() == before


def test_separate_models_solve_in_separate_threads():
    def solved(kind, seed, barrier=None):
        api = kind()
        x = restate(generate("sum", 2, 4, 8, seed).to_model(), api, api.multiply)
        if barrier:
            barrier.wait(timeout=60)
        result = api.solve()
        return result.status, result.nodes, list(result.value(x))

    kinds, seeds = APIS * 2, range(6)
    with ThreadPoolExecutor(6) as pool:
        together = list(pool.map(solved, kinds, seeds, [threading.Barrier(6)] * 6))
    assert together == list(map(solved, kinds, seeds))
    assert {status for status, _, _ in together} == {"optimal"}
