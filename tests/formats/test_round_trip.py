import gzip
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given

from formats.models import AWKWARD_NAMES, FORMATS, described, lines, models, workshop
from glmp_core import Model, UnsupportedError, read, write
from glmp_core.formats import parse
from glmp_core.modeling.terms import MAX_FACTORS


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("written")


@pytest.fixture(params=FORMATS)
def path(request, folder):
    return folder / f"model.{request.param}"


@pytest.fixture(params=["lp", "mps"])
def lifted_path(request, tmp_path):
    return tmp_path / f"model.{request.param}"


def assert_round_trip(model, path):
    write(model, path)
    assert described(read(path)) == described(model, path.suffix[1:])


@given(model=models())
def test_write_then_read_is_the_identity(folder, model):
    for format in FORMATS:
        assert_round_trip(model, folder / f"model.{format}")


@pytest.mark.parametrize("format", FORMATS)
def test_files_of_the_first_release_stay_readable(format):
    """Never write these again: if a writer changes, add its new files beside them."""
    path = Path(__file__).parent / "written" / f"workshop-0.1.{format}"
    assert described(read(path)) == described(workshop())


@pytest.mark.parametrize("text", ["begin\nend", "maximize 3", "variables x", "c: 0 >= 1"])
def test_nearly_empty_models(path, text):
    assert_round_trip(parse(text), path)


def test_a_name_alone_on_its_line_is_still_a_name(path):
    for name in AWKWARD_NAMES:
        model = Model()
        x = model.add_variable(integer=True, name=name)
        model.add_constraint(2 * x <= 1, name=name)
        model.minimize(x)
        assert_round_trip(model, path)


def test_extreme_numbers_keep_every_bit(path):
    text = "min 1e300 x^2 + 1e-300 x*y + 5e-324 y\n-1e308 <= x + 1e-300 x*y <= 1e308\nx <= 1e30"
    assert_round_trip(parse(text), path)


def test_long_sums_are_wrapped(path):
    rng, model = np.random.default_rng(0), Model()
    x = model.add_variables(200, lb=0, integer=True)
    model.add_constraint(rng.normal(size=(3, 200)) @ x <= 1)
    model.minimize((rng.normal(size=(2, 200)) @ x) @ (rng.normal(size=(2, 200)) @ x + 1))
    assert_round_trip(model, path)
    assert max(map(len, path.read_text().splitlines())) < 255


def test_a_shared_factor_is_written_once_and_never_multiplied_out(path):
    model = Model()
    x = model.add_variables(300)
    total = x.sum()
    model.add_constraint(x * total <= 1)
    model.minimize(total**64)
    write(model, path)
    assert path.stat().st_size < 300 * 400
    assert len({row.terms.products[0].right for row in read(path).constraints}) == 1


def test_gzip_holds_the_same_text(path):
    zipped = path.with_name(path.name.upper() + ".GZ")
    write(workshop(), path)
    write(workshop(), zipped)
    assert gzip.decompress(zipped.read_bytes()) == path.read_bytes()
    assert described(read(zipped)) == described(read(path))


@pytest.mark.parametrize("text", ["min 1e308 x^2", "c: x - 1e308 <= 1e308"])
def test_what_would_overflow_in_the_file_is_refused(lifted_path, text):
    with pytest.raises(UnsupportedError, match="overflows"):
        write(parse(text), lifted_path)
    assert not lifted_path.exists()


@pytest.mark.parametrize(
    ("row", "side"),
    [("0.1 + 0.2 + x <= 0.3", 0), ("x + 1e7 <= 10000000.3", 0.3), ("x + 0.25 <= 2", 1.75)],
)
def test_a_constant_joins_its_side_as_it_would_on_paper(lifted_path, row, side):
    write(parse(f"c: {row}"), lifted_path)
    assert read(lifted_path).constraints[0].upper == side


def test_a_product_of_the_most_factors(path):
    model = parse("min " + "".join(f"(x + {k})" for k in range(1, MAX_FACTORS + 1)))
    write(model, path)
    assert read(path).objective.terms.factor_count == MAX_FACTORS


def test_without_its_notes_a_file_is_the_lifted_model(lifted_path):
    write(parse("min (x + 1) * (x - y)"), lifted_path)
    text = lifted_path.read_text().split("\n", 1)[1]
    assert lines(parse(text, lifted_path.suffix[1:]))[:3] == [
        "minimize glmp_factor0*glmp_factor1",
        "glmp_define_factor0: x - glmp_factor0 = -1",
        "glmp_define_factor1: x - y - glmp_factor1 = 0",
    ]


@pytest.mark.parametrize(
    ("old", "new", "kept"),
    [
        ("glmp_factor0 free", "glmp_factor0 <= 5", "glmp_factor0 <= 5"),
        ("= -1", "<= -1", "x - glmp_factor0 <= -1"),
        ("+ x - glmp_factor0", "- glmp_factor0", "-glmp_factor0 = -1"),
        ("Bounds", "mine: glmp_factor0 + y >= 2\nBounds", "mine: glmp_factor0 + y >= 2"),
    ],
)
def test_an_edit_to_a_lifted_factor_is_never_lost(tmp_path, old, new, kept):
    path = tmp_path / "model.lp"
    write(parse("min (x + 1) * (x - y)"), path)
    assert kept in str(parse(path.read_text().replace(old, new), "lp"))
