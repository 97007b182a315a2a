"""What users' programs depend on. Adding to these lists is safe; any other change breaks them."""

import inspect
import json
import re
from importlib import import_module
from pathlib import Path

import pytest
from typer.main import get_command
from typer.testing import CliRunner

from glmp_cli.app import app
from glmp_cli.exits import ExitCode
from glmp_core.plugins import KINDS, plugin_names
from glmp_core.relaxations import Relaxation

# Every exported name, with its signature where users call it, or with the attributes they read.
# A class may have further members, which are internal. An indented line continues the one above.
PYTHON = {
    "glmp_core": """
solve(model, *, backend=None, relaxation=None, branching=None, node_selection=None, preset=None,
    gap_rel=None, gap_abs=None, feasibility_tol=None, time_limit=None, node_limit=None, start=None,
    on_progress=None, workers=1, executor=None, checkpoint=None)
cluster(address)
read(path)
write(model, path)
read_solution(path)
write_solution(result, path)
Model()
Model: variables names constraints objective maximizing
Model.add_variable(lb=None, ub=None, *, integer=False, name=None)
Model.add_variables(count, lb=None, ub=None, *, integer=False, name=None)
Model.add_constraint(relation, name=None)
Model.minimize(objective)
Model.maximize(objective)
Model.variable(name)
Model.summary()
Variable: name lb ub integer index model
Expression.between(lower, upper)
Vector(entries)
Vector: shape T sum
Vector.between(lower, upper)
Constraint: name lower upper
Result: status objective bound gap values message method nodes iterations lp_solves pivots seconds
    model
Result: warnings
Result.value(expression)
Result.to_dict()
Progress: seconds nodes open_nodes objective bound gap improved method
Status = optimal infeasible unbounded time_limit node_limit interrupted unresolved
GlmpError < Exception
FileError < GlmpError
FileError(cause, path=None, line=None, column=None)
ModelError < GlmpError ValueError
OptionError < GlmpError ValueError
PluginError < GlmpError
UnsupportedError < GlmpError
""",
    "glmp_core.formats": """
parse(text, format='glmp')
read(path)
write(model, path)
read_solution(path)
write_solution(result, path)
""",
    "glmp_core.lp": """
Backend: features
Backend.solve(lp, *, time_limit=inf)
WarmBackend.load(lp)
LoadedLP.edit(edit)
LoadedLP.solve(*, start=None, time_limit=inf, cutoff=inf)
Feature = warm-start dual-ray primal-ray inexact
LPStatus = optimal infeasible unbounded cutoff limit failed
LPSolution(status, point=None, duals=None, dual_ray=None, primal_ray=None, basis=None,
    iterations=0, detail='')
LinearProgram(cost, lower, upper, matrix, row_lower, row_upper, offset=0.0)
Edit: lp cost lower upper row_lower row_upper entries
SparseMatrix: shape rows columns values
SparseMatrix.from_triplets(shape, rows, columns, values)
SparseMatrix.from_dense(matrix)
SparseMatrix.identity(size)
SparseMatrix.to_dense()
SparseMatrix.to_scipy()
""",
    "glmp_core.relaxations": """
RelaxationBuilder.build(problem, context)
Relaxation: description directions
Relaxation.linear_program(box, focus)
Relaxation.assess(box, focus, point, duals, accuracy)
Relaxation.focus_on(box, x)
Relaxation.widened(box, focus)
Relaxation.tightened(box, cutoff)
Assessment(errors, refinable=0.0, focus=None)
Box(lower, upper)
Directions(columns, forms, root, nonconvex)
BuildContext: lps allowance
Problem: size row_count lower upper integer constant linear products operands row_lower row_upper
    is_nonlinear
""",
    "glmp_core.search": """
BranchingRule.choose(node)
Candidates: lower upper values errors fractions nonconvex gain_per_error gain_per_fraction
Split(direction, point)
NodeSelection.key(node)
Node: bound depth box
""",
    "glmp_ortools": """
Products(model)
Products.multiply(left, right, *, name='')
Products.solve(**options)
solve(model, *, params=None, **options)
to_model(source)
""",
    "glmp_simplex": """
SimplexBackend(exact=False)
SimplexBackend: features solve load
""",
    "glmp_conformance": """
run_conformance(backends=(), *, level=None, on_result=None)
conformance_cases(level=None)
Case: name level
Case.run(backend)
CaseResult: backend level case verdict detail seconds objective optimum printed_value to_dict
Report: results passed backends with_verdict by_case to_dict
Level = lp paper
Verdict = passed failed skipped
paper_examples()
PaperExample: name optimum printed_value printed_iterations path model
reproduce_table1(*, backend='glop')
reproduce_table2(*, seed=0, instances=20, time_limit=10.0, backend='glop', preset='paper',
    sizes=((5, 10, 10), (5, 10, 20), (5, 10, 30), (10, 10, 20), (10, 20, 40)), on_result=None)
Table1: rows to_dict
Table2: seed instances preset rows to_dict
""",
}

PLUGINS = {
    "glmp.backends": "glop pdlp simplex",
    "glmp.relaxations": "auto spectral mccormick rlt two-phase",
    "glmp.branching": "auto largest-error longest-edge pseudocost",
    "glmp.node_selection": "auto best-bound depth-first",
}

SEARCH_FLAGS = """--backend --relaxation --branching --node-selection --preset --gap-rel --gap-abs
    --feasibility-tol --time-limit --node-limit"""
FLAGS = {
    "solve": f"""FILE {SEARCH_FLAGS} --start --workers --scheduler --checkpoint --output -o --json
        --quiet -q""",
    "plot": f"FILE {SEARCH_FLAGS} --output -o --quiet -q",
    "check": "MODEL SOLUTION --feasibility-tol --json",
    "convert": "IN OUT",
    "generate": "FAMILY --products -p --rows -m --variables -n --seed --output -o",
    "plugins": "--json",
    "conformance": "--backend --level --json --quiet -q",
    "reproduce": "--table --backend --seed --instances --time-limit --preset --json --quiet -q",
}

# For each command, the keys of the object at each path. A list stands for its first entry.
TALLY = "count mean_iterations mean_seconds"
JSON_KEYS = {
    "solve model.glmp": {
        "": """status objective bound gap values nodes iterations lp_solves pivots seconds method
            message warnings""",
    },
    "check model.glmp point.sol": {
        "": "feasible objective feasibility_tol violations missing",
        "violations": "kind name amount",
    },
    "plugins": {"": "plugins", "plugins": "kind name package summary error default"},
    "conformance --backend glop --level lp": {
        "": "passed backends counts results",
        "counts": "passed failed skipped",
        "results": "backend level case verdict detail seconds objective optimum printed_value",
    },
    "reproduce --instances 1 --time-limit 0": {
        "": "table1 table2",
        "table1": "rows",
        "table1 rows": """example optimum printed_value printed_iterations status objective
            iterations seconds""",
        "table2": "seed instances preset rows",
        "table2 rows": "p m n printed_iterations printed_seconds optimal infeasible unfinished",
        **{f"table2 rows {end}": TALLY for end in ("optimal", "infeasible", "unfinished")},
    },
}


def signature_of(function):
    parameters = inspect.signature(function).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    return str(inspect.Signature(bare))


def as_it_is(module, line):
    """The line that the code would have in place of the listed one."""
    path, mark, listed = re.fullmatch(r"([\w.]+)(\(|: | = | < )(.*)", line).groups()
    thing = module
    for name in path.split("."):
        thing = getattr(thing, name)
    if mark == "(":
        return path + signature_of(thing)
    if mark == " = ":
        return path + mark + " ".join(member.value for member in thing)
    if mark == " < ":
        return path + mark + " ".join(base.__name__ for base in thing.__bases__)
    members = {*dir(thing), *inspect.get_annotations(thing)}
    return path + mark + " ".join(name for name in listed.split() if name in members)


@pytest.mark.parametrize("name", PYTHON)
def test_python_names_and_signatures(name):
    module, lines = import_module(name), PYTHON[name].replace("\n    ", " ").strip().splitlines()
    assert set(module.__all__) == {re.match(r"\w+", line)[0] for line in lines}
    changed = [f"{line} is now {now}" for line in lines if (now := as_it_is(module, line)) != line]
    assert not changed, "\n".join(changed)


def test_relaxation_must_define_only_two_methods():
    assert Relaxation.__abstractmethods__ == {"linear_program", "assess"}


def test_entry_point_groups_and_built_in_names():
    found = {group: set(plugin_names(kind)) for kind, (group, _) in KINDS.items()}
    assert found.keys() == PLUGINS.keys()
    for group, names in PLUGINS.items():
        assert found[group] >= set(names.split())


def test_commands_and_flags():
    def spellings(parameter):
        return parameter.opts if parameter.param_type_name == "option" else [parameter.metavar]

    program = get_command(app)
    assert [parameter.opts for parameter in program.params] == [["--version"]]
    assert {
        name: {word for parameter in command.params for word in spellings(parameter)}
        for name, command in program.commands.items()
    } == {name: set(words.split()) for name, words in FLAGS.items()}


def test_manual_names_every_flag():
    manual = (Path(__file__).parents[1] / "docs" / "cli.md").read_text(encoding="utf-8")
    assert set(" ".join(FLAGS.values()).split()) <= set(re.findall(r"[\w-]+", manual))


def test_exit_codes():
    assert sorted(ExitCode) == [0, 1, 2, 3, 4, 130]


@pytest.mark.parametrize("command", JSON_KEYS)
def test_json_keys(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("model.glmp").write_text("minimize x*y\nsubject to\n 1 <= x, y <= 2\n")
    Path("point.sol").write_text("x 3\n")
    printed = CliRunner().invoke(app, [*command.split(), "--json"]).stdout
    for path, keys in JSON_KEYS[command].items():
        data = json.loads(printed)
        for key in path.split():
            data = data[key][0] if isinstance(data[key], list) else data[key]
        assert set(data) == set(keys.split()), path
