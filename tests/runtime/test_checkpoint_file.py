"""The file itself: what is refused, what counts as the same model, and the frozen version 1."""

import json
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest

from glmp_core import FileError, Model, read, solve, write
from glmp_core.runtime.checkpoint.archive import HEADER, VERSION, read_snapshot
from glmp_core.runtime.checkpoint.fingerprint import Fingerprints
from runtime.rigs import assert_optimal, medium, mixed

# Written by glmp 0.1 for `mixed`. Never make it anew: users' files of that release must open.
FROZEN = Path(__file__).with_name("version-1.checkpoint")
FROZEN_OBJECTIVE, FROZEN_BOUND, OPTIMUM = 12906.40975503006, 20541.268616032685, 13544.44796


@pytest.fixture
def saved(path):
    shutil.copy(FROZEN, path)
    return path


def refused(path, cause, model=None):
    data = path.read_bytes()
    with pytest.raises(FileError, match=cause) as raised:
        solve(model or mixed(), checkpoint=path)
    assert raised.value.path == str(path) and path.read_bytes() == data


def rewrite(path, name, change):
    with zipfile.ZipFile(path) as archive:
        members = {member: archive.read(member) for member in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for member, data in members.items():
            archive.writestr(member, change(data) if member == name else data)


def test_version_1_opens_with_its_point_and_bound_and_resumes(saved):
    held = solve(mixed(), checkpoint=saved, time_limit=0)
    assert (held.objective, held.bound) == pytest.approx((FROZEN_OBJECTIVE, FROZEN_BOUND), 1e-12)
    result = solve(mixed(), checkpoint=saved)
    assert "resumed after 15 nodes" in result.message
    assert_optimal(result, OPTIMUM)


def test_the_file_is_plain_data_that_numpy_and_json_read(path):
    solve(medium(), checkpoint=path, node_limit=5)
    with np.load(path, allow_pickle=False) as members:
        header = json.loads(members[HEADER])
        kinds = {members[name].dtype.kind for name in members if name != HEADER}
    assert (header["format"], header["version"], kinds) == ("glmp checkpoint", VERSION, {"f", "i"})
    assert [file.name for file in path.parent.iterdir()] == [path.name]


def test_another_models_file_is_refused(saved):
    refused(saved, "of another model", medium())


def test_a_newer_version_is_refused(saved):
    rewrite(saved, HEADER, lambda _: json.dumps({"format": "glmp checkpoint", "version": 99}))
    refused(saved, "version 99.*upgrade glmp")


@pytest.mark.parametrize("share", [0, 0.01, 0.5, 0.99])
def test_a_file_that_is_cut_short_is_refused(saved, share):
    saved.write_bytes(FROZEN.read_bytes()[: int(share * FROZEN.stat().st_size)])
    refused(saved, "damaged, or is no checkpoint")


def test_a_model_file_is_not_overwritten(tmp_path):
    write(mixed(), file := tmp_path / "model.glmp")
    refused(file, "is no checkpoint")


def test_parts_that_do_not_fit_together_are_refused(saved):
    rewrite(saved, HEADER, lambda text: json.dumps(json.loads(text) | {"has_point": False}))
    refused(saved, "damaged")


def test_a_flipped_bit_is_refused_or_changes_nothing(saved):
    def contents():
        now = read_snapshot(str(saved), fingerprint, 16)
        arrays = now.lower, now.upper, now.bounds, now.depths, now.meaning.forms.to_dense()
        return now.point, now.bound, now.floor, [array.tolist() for array in arrays]

    fingerprint, rng = Fingerprints(mixed()).of_model(), np.random.default_rng(0)
    whole, refusals = contents(), 0
    for position in rng.integers(FROZEN.stat().st_size, size=200):
        data = bytearray(FROZEN.read_bytes())
        data[position] ^= 1 << int(rng.integers(8))
        saved.write_bytes(data)
        try:
            assert contents() == whole
        except FileError:
            refusals += 1
    assert refusals > 150


@pytest.mark.parametrize(
    ("name", "cause"),
    [("no/file", "its folder does not exist"), (".", "regular file"), ("", "empty"), (3, "a path")],
)
def test_an_unusable_place_is_refused_before_the_search(name, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    seen = []
    with pytest.raises(FileError, match=cause):
        solve(medium(), checkpoint=name, on_progress=seen.append)
    assert not seen and not list(tmp_path.iterdir())


def fingerprint(ub=4, integer=False, side=3.0, weight=2.0, sense="minimize", is_expanded=False):
    model = Model()
    x = model.add_variable(0, ub, integer=integer, name="a" if is_expanded else "b")
    y = model.add_variable(0, 4)
    model.add_constraint(y + x + 1 <= side + 1 if is_expanded else x + y <= side)
    product = weight * x * y - x + weight * y - 1 if is_expanded else (x + 1) * (weight * y - 1)
    getattr(model, sense)(product)
    return Fingerprints(model).of_model()


def test_any_change_of_meaning_changes_the_fingerprint():
    changes = [{}, {"ub": 5}, {"ub": None}, {"integer": True}, {"side": 3.5}, {"sense": "maximize"}]
    changes += [{"weight": weight} for weight in (-2.0, np.nextafter(2, 3), 2.0**62)]
    assert len({fingerprint(**change) for change in changes}) == len(changes)


def test_names_and_the_way_of_writing_do_not_change_the_fingerprint(tmp_path):
    assert fingerprint(is_expanded=True) == fingerprint()
    write(medium(), file := tmp_path / "model.glmp")
    assert Fingerprints(read(file)).of_model() == Fingerprints(medium()).of_model()
