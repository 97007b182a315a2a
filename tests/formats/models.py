"""Random models, and a model's content as plain data that tests can compare."""

from hypothesis import strategies as st

from glmp_core import Model
from glmp_core.formats.glmp import syntax as glmp_syntax
from glmp_core.formats.lifting import moved_side
from glmp_core.formats.lp import syntax as lp_syntax
from glmp_core.formats.mps import records as mps_records

FORMATS = ("glmp", "lp", "mps")

AWKWARD_NAMES = sorted(
    {
        *glmp_syntax.RESERVED,
        *glmp_syntax.NO_FACTORS,
        *lp_syntax.RESERVED,
        *mps_records.SECTIONS,
        *("begin", "subject", "to", "s.t.", "log", "e1", "1e5", "obj", "Constant", "quadobjvar"),
        *("x[1]", "x(1)", "x[1,2]", "a b", "a_b", "a:b", "a+b", "x²", "größe", "−", "𝑥", "\ufeff"),
        *("f1", "glmp_factor0", "glmp_one", "glmp1_row0", "'MARKER'", "*", "$", "#", "\\", '"'),
        *("x\nEnd", "x\nENDATA", "x\r", "\0", "\ud800", "é " * 1000),
    }
)
NAMES = st.sampled_from(AWKWARD_NAMES) | st.text(min_size=1, max_size=5)
SIZES = st.sampled_from([1.0, 2.0, 0.1, 1 / 3, 1e25]) | st.floats(1e-30, 1e30)
NUMBERS = SIZES | SIZES.map(lambda size: -size)
LOWERS = st.sampled_from([-float("inf"), 0.0, 1.0]) | NUMBERS
UPPERS = st.sampled_from([float("inf"), 0.0, 1.0]) | NUMBERS


@st.composite
def models(draw):
    """Any names, bounds and sides, with factors that are nested and shared between rows."""
    model = Model()
    factors = [
        model.add_variable(draw(LOWERS), draw(UPPERS), integer=draw(st.booleans()), name=name)
        for name in draw(st.lists(NAMES, min_size=1, max_size=5, unique=True))
    ]

    def expression():
        linear = draw(st.dictionaries(st.sampled_from(range(len(model.variables))), NUMBERS))
        total = sum((c * model.variables[i] for i, c in linear.items()), 0 * factors[0])
        pairs = [(i, j) for j in range(len(factors)) for i in range(j + 1)]
        for (i, j), c in draw(st.dictionaries(st.sampled_from(pairs), NUMBERS, max_size=3)).items():
            total += c * (factors[i] * factors[j])
        return total + draw(st.just(0) | NUMBERS)

    for _ in range(draw(st.integers(0, 3))):
        factor = expression()
        if factor.terms.degree and content(factor.terms) not in [content(f.terms) for f in factors]:
            factors.append(factor)
    for name in draw(st.lists(st.none() | NAMES, max_size=4)):
        model.add_constraint(expression().between(draw(LOWERS), draw(UPPERS)), name)
    draw(st.sampled_from([model.minimize, model.maximize]))(expression())
    return model


def content(terms):
    """The terms to the last bit, apart from the order of addends and of two factors."""
    products = [(c, sorted([content(left), content(right)])) for c, left, right in terms.products]
    calls = [(c, repr(function), [*map(content, parts)]) for c, function, parts in terms.calls]
    linear, quadratic = sorted(terms.linear.items()), sorted(terms.quadratic.items())
    return linear, quadratic, sorted(products), sorted(calls), terms.constant


def described(model, format="glmp"):
    """All that the model states. LP and MPS files hold a row's constant in its sides."""
    rows = []
    for row in model.constraints:
        *body, constant = content(row.terms)
        sides = [row.lower, row.upper]
        if format != "glmp":
            constant, sides = 0, [moved_side(side, row.terms) for side in sides]
        rows.append((row.name, body, constant, *sides))
    variables = [(v.name, v.lb, v.ub, v.integer) for v in model.variables]
    return variables, rows, model.maximizing, content(model.objective.terms)


def lines(model):
    """A small model as it prints, for tests that spell out what they expect."""
    return [line.strip() for line in str(model).splitlines() if line != "subject to"]


def workshop():
    """A little of everything that a file can hold."""
    model = Model()
    x = model.add_variables(2, lb=[-1.5, None], ub=4, name="x")
    k = model.add_variable(0, 3, integer=True, name="größe")
    model.add_constraint((x.sum() + 2 * k).between(1, 6.5), name="total load")
    model.add_constraint((x[0] + k) * (x[1] - 2) + x[0] * k >= -3)
    model.maximize((x[0] + 1) * (x[1] - k) * (k + 0.5) - x[1] ** 2 + 7)
    return model
