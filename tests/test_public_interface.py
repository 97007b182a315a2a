"""What users' programs depend on. Adding to these lists is safe; any other change breaks them."""

import inspect
import json
import math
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
            message""",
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


# What has been added since the first release, in the same notation and under the same checks.
ADDED_PYTHON = {
    "glmp_core": """
solve(model, *, solutions=None, certificate=None, log=False)
explain(model, *, time_limit=None, backend=None, feasibility_tol=None)
verify(model, path)
log(argument)
exp(argument)
sqrt(argument)
maximum(*arguments)
minimum(*arguments)
Model.add_variable(lb=None, ub=None, *, binary=False)
Model.add_variables(count, lb=None, ub=None, *, binary=False)
Model.constraint(name)
Model.remove(constraints)
Model.solve(**options)
Vector: lb ub integer
Result: warnings solutions
Result.slack(constraints)
Result.dual(constraints)
Solution: objective values is_proved
Solution.value(expression)
Explanation: status message constraints bounds integers is_minimal lines model seconds
Explanation.to_dict()
Verification: status bound objective gap violation steps leaves
Verification.to_dict()
CertificateError < FileError
Variable: lb ub integer
""",
    "glmp_conformance": """
Level = certificate curves
""",
    "glmp_ortools": """
Products.divide(numerator, denominator, *, name='')
Products.power(base, exponent, *, name='')
""",
}
ADDED_PLUGINS = {"glmp.backends": "auto native"}
ADDED_FLAGS = {
    "solve": "--solutions --duals --certificate",
    "explain": "MODEL --time-limit --backend --feasibility-tol --json --quiet -q",
    "verify": "MODEL CERTIFICATE --json",
}
ADDED_JSON_KEYS = {
    "solve model.glmp": {"": "warnings"},
    "solve model.glmp --solutions 2": {"": "solutions", "solutions": "objective is_proved values"},
    "check model.glmp point.sol": {"": "warnings"},
    "solve conflict.glmp --duals": {"": "constraints"},
    "solve row.glmp --duals": {"constraints": "name slack dual"},
    "verify model.glmp model.proof": {
        "": "verified status bound objective gap violation steps leaves exact",
    },
    "verify conflict.glmp model.proof": {"": "verified step reason"},
    "explain conflict.glmp": {
        "": "status is_minimal constraints bounds integers lines seconds message warnings",
        "bounds": "variable side value",
    },
}


def entries(*tables):
    return [entry for table in tables for entry in table.items()]


def signature_of(function):
    parameters = inspect.signature(function).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    return inspect.Signature(bare)


def signature_from(text):
    return inspect.signature(eval(f"lambda {text[1:-1]}: None", {"inf": math.inf}))


def takes_every_call(now, listed):
    """Whether each call that fits the listed signature fits the present one, and means the same."""
    for place, old in enumerate(listed.parameters.values()):
        new = now.parameters.get(old.name)
        if new is None or (old.default is not old.empty and repr(new.default) != repr(old.default)):
            return False
        if old.kind is old.KEYWORD_ONLY:
            is_in_place = new.kind in (new.KEYWORD_ONLY, new.POSITIONAL_OR_KEYWORD)
        else:
            is_placed = old.kind is old.VAR_KEYWORD or list(now.parameters).index(old.name) == place
            is_in_place = new.kind is old.kind and is_placed
        if not is_in_place:
            return False
    return all(
        new.default is not new.empty or new.kind in (new.VAR_POSITIONAL, new.VAR_KEYWORD)
        for new in now.parameters.values()
        if new.name not in listed.parameters
    )


def what_broke(module, line):
    """How the code falls short of the line, or nothing."""
    path, mark, listed = re.fullmatch(r"([\w.]+)(\(|: | = | < )(.*)", line).groups()
    if path.split(".")[0] not in module.__all__:
        return "not exported"
    thing = module
    for name in path.split("."):
        thing = getattr(thing, name)
    if mark == "(":
        now = signature_of(thing)
        return "" if takes_every_call(now, signature_from(mark + listed)) else f"now {now}"
    if mark == " = ":
        present = {member.value for member in thing}
    elif mark == " < ":
        present = {base.__name__ for base in thing.__mro__}
    else:
        present = {*dir(thing), *inspect.get_annotations(thing)}
    return " ".join(f"lacks {name}" for name in listed.split() if name not in present)


@pytest.mark.parametrize(
    ("now", "is_kept"),
    [
        ("(a, b=1, *, c=None, **rest)", True),
        ("(a, b=1, d=2, *, e=3, c=None, **rest)", True),
        ("(a=0, b=1, c=None, **rest)", True),
        ("(a, *, c=None, **rest)", False),
        ("(a, d=2, b=1, *, c=None, **rest)", False),
        ("(a, *, b=1, c=None, **rest)", False),
        ("(a, /, b=1, *, c=None, **rest)", False),
        ("(z, b=1, *, c=None, **rest)", False),
        ("(a, b, *, c=None, **rest)", False),
        ("(a, b=2, *, c=None, **rest)", False),
        ("(a, b=1, *, c=None, d, **rest)", False),
        ("(a, b=1, *, c=None)", False),
    ],
)
def test_signature_may_grow_but_not_change(now, is_kept):
    listed = signature_from("(a, b=1, *, c=None, **rest)")
    assert takes_every_call(signature_from(now), listed) == is_kept


@pytest.mark.parametrize(
    "line", ["Run()", "Model: absent", "Status = absent", "FileError < OSError"]
)
def test_what_the_code_lacks_is_found(line):
    assert what_broke(import_module("glmp_core"), line)


@pytest.mark.parametrize(
    ("name", "text"), entries(PYTHON, ADDED_PYTHON), ids=[*PYTHON, *ADDED_PYTHON]
)
def test_python_names_and_signatures(name, text):
    module, lines = import_module(name), text.replace("\n    ", " ").strip().splitlines()
    broken = [f"{line}: {fault}" for line in lines if (fault := what_broke(module, line))]
    assert not broken, "\n".join(broken)


def test_glmp_offers_all_that_the_core_does():
    short, core = import_module("glmp"), import_module("glmp_core")
    assert all(getattr(short, name) is getattr(core, name) for name in core.__all__)


def test_relaxation_must_define_only_two_methods():
    assert Relaxation.__abstractmethods__ == {"linear_program", "assess"}


def test_entry_point_groups_and_built_in_names():
    found = {group: set(plugin_names(kind)) for kind, (group, _) in KINDS.items()}
    for group, names in entries(PLUGINS, ADDED_PLUGINS):
        assert found[group] >= set(names.split())


def spellings(parameter):
    return parameter.opts if parameter.param_type_name == "option" else [parameter.metavar]


def test_commands_and_flags():
    program = get_command(app)
    assert "--version" in [word for parameter in program.params for word in parameter.opts]
    for name, words in entries(FLAGS, ADDED_FLAGS):
        parameters = program.commands[name].params
        assert {word for each in parameters for word in spellings(each)} >= set(words.split())
        arguments = [each.metavar for each in parameters if each.param_type_name == "argument"]
        listed = [word for word in words.split() if not word.startswith("-")]
        assert arguments[: len(listed)] == listed
        first = (ADDED_FLAGS | FLAGS)[name].split()
        assert all(spellings(each)[0] in first for each in parameters if each.required)


def test_manual_names_every_flag():
    manual = (Path(__file__).parents[1] / "docs" / "cli.md").read_text(encoding="utf-8")
    commands = get_command(app).commands.values()
    flags = {word for command in commands for each in command.params for word in spellings(each)}
    assert flags - set(re.findall(r"[\w-]+", manual)) == set()


def test_exit_codes():
    assert sorted(ExitCode) == [0, 1, 2, 3, 4, 130]


@pytest.mark.parametrize(
    ("command", "objects"), entries(JSON_KEYS, ADDED_JSON_KEYS), ids=[*JSON_KEYS, *ADDED_JSON_KEYS]
)
def test_json_keys(command, objects, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("model.glmp").write_text("minimize x*y\nsubject to\n 1 <= x, y <= 2\n")
    Path("conflict.glmp").write_text("minimize x\nsubject to\n x*y >= 5\n 1 <= x, y <= 2\n")
    Path("row.glmp").write_text("minimize x\nfloor: x >= 1\n")
    if command.startswith("verify"):
        CliRunner().invoke(app, ["solve", "model.glmp", "--certificate", "model.proof"])
    Path("point.sol").write_text("x 3\n")
    printed = CliRunner().invoke(app, [*command.split(), "--json"]).stdout
    for path, keys in objects.items():
        data = json.loads(printed)
        for key in path.split():
            data = data[key][0] if isinstance(data[key], list) else data[key]
        assert set(data) >= set(keys.split()), path
