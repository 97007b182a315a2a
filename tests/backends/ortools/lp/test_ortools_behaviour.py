"""The behaviours of OR-Tools that the backends rely on, or work around.

These call OR-Tools directly, so that a new release that changes one is told from a fault of ours.
"""

import pickle
import struct
from math import inf

import numpy as np
import pytest
from ortools.math_opt import (
    callback_pb2,
    model_parameters_pb2,
    model_update_pb2,
    parameters_pb2,
    result_pb2,
    sparse_containers_pb2,
)
from ortools.math_opt.core.python import solver as mathopt_core
from ortools.math_opt.python import mathopt
from ortools.pdlp import solvers_pb2

from glmp_conformance import programs
from glmp_conformance.programs import planted, program

GLOP, PDLP = parameters_pb2.SOLVER_TYPE_GLOP, parameters_pb2.SOLVER_TYPE_PDLP
WARM = {"use_preprocessing": False, "use_scaling": False, "use_dual_simplex": True}
DENSE, DENSE_OPTIMUM = planted(15, 30, seed=0)
WIDE_RANGE = program([1, 1], [(1, [1, 1e-25], inf), (0, [1, 1], 3)])


def new_solver(kind, lp):
    model = mathopt.Model()
    x = [model.add_variable(lb=lb, ub=ub) for lb, ub in zip(lp.lower, lp.upper, strict=True)]
    for lb, row, ub in zip(lp.row_lower, lp.matrix.to_dense(), lp.row_upper, strict=True):
        model.add_linear_constraint(lb=lb, ub=ub, expr=mathopt.fast_sum(row * x))
    model.minimize(mathopt.fast_sum(lp.cost * x))
    return mathopt_core.new(kind, model.export_model(), parameters_pb2.SolverInitializerProto())


def run(solver, hints=None, on_messages=None, **parameters):
    return solver.solve(
        parameters_pb2.SolveParametersProto(**parameters),
        model_parameters_pb2.ModelSolveParametersProto(**hints or {}),
        on_messages,
        callback_pb2.CallbackRegistrationProto(),
        None,
        None,
    )


def test_the_values_of_a_sparse_vector_end_its_serialised_form():
    vector = sparse_containers_pb2.SparseDoubleVectorProto(ids=[0, 1, 300], values=[1.5, 0, -2])
    assert vector.SerializeToString().endswith(struct.pack("<3d", 1.5, 0, -2))


@pytest.mark.parametrize("kind", [GLOP, PDLP], ids=["glop", "pdlp"])
def test_results_list_zeros_too_and_duals_have_our_signs(kind):
    lp = program([1, -1, 1], [(2, [1, 0, 0], inf), (-inf, [0, 1, 0], 3), (-1, [0, 0, 1], 1)])
    solution = run(new_solver(kind, lp)).solutions[0]
    assert solution.primal_solution.variable_values.values == pytest.approx([2, 3, 0], abs=1e-4)
    assert solution.dual_solution.dual_values.values == pytest.approx([1, -1, 0], abs=1e-4)


def test_an_empty_filter_leaves_the_reduced_costs_out():
    hints = {"reduced_costs_filter": {"filter_by_ids": True}}
    dual = run(new_solver(GLOP, DENSE), hints).solutions[0].dual_solution
    assert (len(dual.reduced_costs.ids), len(dual.dual_values.ids)) == (0, 15)


def test_the_real_message_of_an_error_is_on_it_or_on_its_context():
    with pytest.raises(Exception) as caught:
        run(new_solver(GLOP, program([1], [], [(1, 1 - 1e-12)])))
    assert "lower_bound > upper_bound" in str(caught.value.__context__ or caught.value)


def test_a_solver_cannot_be_pickled():
    with pytest.raises(TypeError):
        pickle.dumps(new_solver(GLOP, DENSE))


@pytest.mark.parametrize(
    "change",
    [
        {"variable_updates": {"upper_bounds": {"ids": [0], "values": [DENSE.upper[0] + 0.1]}}},
        {
            "objective_updates": {
                "linear_coefficients": {"ids": [0], "values": [DENSE.cost[0] + 0.1]}
            }
        },
        {"linear_constraint_updates": {"lower_bounds": {"ids": [0], "values": [-inf]}}},
        {
            "linear_constraint_matrix_updates": {
                "row_ids": [0],
                "column_ids": [0],
                "coefficients": [0.3],
            }
        },
    ],
    ids=["bound", "cost", "side", "coefficient"],
)
def test_glop_stays_warm_through_an_update(change):
    solver = new_solver(GLOP, DENSE)
    warm = {**WARM, "allow_simplex_algorithm_change": True}
    cold = run(solver, glop=warm).solve_stats.simplex_iterations
    assert solver.update(model_update_pb2.ModelUpdateProto(**change))
    assert run(solver, glop=warm).solve_stats.simplex_iterations < cold / 2


def test_glop_starts_from_another_solvers_basis():
    first = run(new_solver(GLOP, DENSE), glop=WARM)
    second = run(new_solver(GLOP, DENSE), {"initial_basis": first.solutions[0].basis}, glop=WARM)
    assert first.solve_stats.simplex_iterations > second.solve_stats.simplex_iterations == 0


def test_glop_gives_a_dual_ray_only_from_the_dual_simplex():
    lp = programs.infeasible()["infeasible rows"]
    assert run(new_solver(GLOP, lp), glop=WARM).dual_rays
    assert not run(new_solver(GLOP, lp), glop={**WARM, "use_dual_simplex": False}).dual_rays


def test_glop_gives_a_primal_ray_only_from_the_primal_simplex():
    lp = programs.unbounded()["unbounded"]
    assert run(new_solver(GLOP, lp), glop={**WARM, "use_dual_simplex": False}).primal_rays
    assert not run(new_solver(GLOP, lp), glop=WARM).primal_rays


def test_glops_presolve_does_not_tell_unbounded_from_infeasible():
    result = run(new_solver(GLOP, programs.unbounded()["unbounded with no rows"]))
    assert result.termination.reason == result_pb2.TERMINATION_REASON_INFEASIBLE_OR_UNBOUNDED


def test_glops_dual_simplex_stops_at_the_objective_limit_with_its_bound():
    limit = DENSE_OPTIMUM - 1
    result = run(new_solver(GLOP, DENSE), glop={**WARM, "objective_upper_limit": limit})
    assert result.termination.reason == result_pb2.TERMINATION_REASON_NO_SOLUTION_FOUND
    assert limit <= result.termination.objective_bounds.dual_bound < DENSE_OPTIMUM


def test_pdlp_has_no_limit_of_its_own():
    criteria = solvers_pb2.TerminationCriteria()
    assert (criteria.time_sec_limit, criteria.iteration_limit) == (inf, 2**31 - 1)


def test_pdlp_prints_warnings_unless_a_callback_takes_them(capfd):
    run(new_solver(PDLP, WIDE_RANGE))
    assert "WARNING" in capfd.readouterr().out
    lines = []
    run(new_solver(PDLP, WIDE_RANGE), on_messages=lines.extend, pdlp={"verbosity_level": 0})
    assert capfd.readouterr().out == ""
    assert [line.partition(":")[0] for line in lines] == ["WARNING"]


def test_pdlp_starts_from_a_solution_hint():
    first = run(new_solver(PDLP, DENSE))
    hint = {
        "variable_values": first.solutions[0].primal_solution.variable_values,
        "dual_values": first.solutions[0].dual_solution.dual_values,
    }
    second = run(new_solver(PDLP, DENSE), {"solution_hints": [hint]})
    assert first.solve_stats.first_order_iterations > second.solve_stats.first_order_iterations == 0


def test_at_a_limit_pdlp_returns_its_iterate_and_how_good_it_is():
    result = run(new_solver(PDLP, DENSE), pdlp={"termination_criteria": {"iteration_limit": 64}})
    point = np.array(result.solutions[0].primal_solution.variable_values.values)
    assert result.termination.reason == result_pb2.TERMINATION_REASON_NO_SOLUTION_FOUND
    progress = result.pdlp_output.convergence_information
    assert progress.primal_objective == pytest.approx(DENSE.cost @ point)
    assert progress.l_inf_primal_residual > 0


def test_pdlp_calls_an_unbounded_lp_infeasible_or_unbounded_and_gives_a_ray():
    result = run(new_solver(PDLP, programs.unbounded()["unbounded"]))
    assert result.termination.reason == result_pb2.TERMINATION_REASON_INFEASIBLE_OR_UNBOUNDED
    assert len(result.primal_rays) == 1
