"""A snapshot as a file: a zip archive of one JSON header and NumPy arrays, with no pickle.

Every release reads every earlier version. So a change here takes a new VERSION, with the
reader of the old one and its fixture in the tests kept.
"""

import io
import json
import math
import os
import zipfile
from typing import Any

import numpy as np

from glmp_core.arrays import SparseMatrix
from glmp_core.errors import FileError
from glmp_core.formats.files import write_atomically
from glmp_core.runtime.checkpoint.snapshot import Meaning, Snapshot

FORMAT, VERSION, HEADER = "glmp checkpoint", 1, "checkpoint.json"
REALS, WHOLES = "<f8", "<i8"
ARRAYS = {
    **dict.fromkeys(["point", "form_values", "lower", "upper", "bounds"], REALS),
    **dict.fromkeys(["form_rows", "form_columns", "depths"], WHOLES),
}
ADVICE = "name another file, or delete this one to start afresh"


def write_snapshot(path: str, snapshot: Snapshot) -> None:
    forms, factors = snapshot.meaning.forms, snapshot.meaning.factors
    header = {
        "format": FORMAT,
        "version": VERSION,
        "model": snapshot.model,
        "variables": forms.shape[1] - len(factors),
        "factors": factors,
        "has_point": snapshot.point is not None,
        "bound": repr(float(snapshot.bound)),  # as text, since JSON has no infinity
        "floor": repr(float(snapshot.floor)),
        "nodes": snapshot.nodes,
    }
    arrays: dict[str, Any] = {
        "point": snapshot.point or [],
        "form_rows": forms.rows,
        "form_columns": forms.columns,
        "form_values": forms.values,
        "lower": snapshot.lower,
        "upper": snapshot.upper,
        "bounds": snapshot.bounds,
        "depths": snapshot.depths,
    }
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:  # compressing would keep Ctrl-C waiting
        archive.writestr(zipfile.ZipInfo(HEADER), json.dumps(header, indent=1))
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, np.asarray(array, dtype=ARRAYS[name]), allow_pickle=False)
    write_atomically(path, data.getvalue())


def read_snapshot(path: str, model: str, variables: int) -> Snapshot:
    """The snapshot, if it is whole, of a known version, and of the model with this fingerprint."""
    if not os.path.isfile(path):
        raise FileError("a checkpoint must be a regular file", path)
    try:
        with open(path, "rb") as file:
            data = file.read()
    except OSError as error:
        raise FileError(f"cannot read the file: {str(error.strerror).lower()}", path) from None
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            header = json.loads(archive.read(HEADER))
            _require(header["format"] == FORMAT and header["version"] >= 1)
            if header["version"] > VERSION:
                versions = f"version {header['version']}, and this glmp reads up to {VERSION}"
                raise FileError(f"the checkpoint is of {versions}; upgrade glmp", path)
            if header["model"] != model:
                raise FileError(f"the checkpoint is of another model; {ADVICE}", path)
            _require(header["variables"] == variables)
            return _snapshot(header, {name: _array(archive, name) for name in ARRAYS})
    except (FileError, MemoryError):
        raise
    except Exception as error:  # zipfile, json and NumPy each have their own ways to object
        raise FileError(f"the file is damaged, or is no checkpoint; {ADVICE}", path) from error


def _array(archive: zipfile.ZipFile, name: str) -> Any:
    # Reading the whole member first has its checksum tested before anything in it is believed.
    array = np.load(io.BytesIO(archive.read(f"{name}.npy")), allow_pickle=False)
    _require(array.dtype == ARRAYS[name] and not np.isnan(array).any())
    return array.astype(np.float64 if ARRAYS[name] == REALS else np.intp, copy=False)


def _snapshot(header: dict[str, Any], arrays: dict[str, Any]) -> Snapshot:
    point, lower, upper = arrays["point"], arrays["lower"], arrays["upper"]
    rows, columns, values = (arrays[f"form_{part}"] for part in ("rows", "columns", "values"))
    factors, (boxes, forms) = [str(factor) for factor in header["factors"]], lower.shape
    bound, floor, width = float(header["bound"]), float(header["floor"]), header["variables"]
    _require(point.shape == (width if header["has_point"] else 0,) and np.isfinite(point).all())
    _require(upper.shape == lower.shape and not math.isnan(bound) and not math.isnan(floor))
    _require(arrays["bounds"].shape == arrays["depths"].shape == (boxes,))
    _require(rows.shape == columns.shape == values.shape and np.isfinite(values).all())
    width += len(factors)
    _require(((rows >= 0) & (rows < forms) & (columns >= 0) & (columns < width)).all())
    return Snapshot(
        model=header["model"],
        point=point.tolist() if header["has_point"] else None,
        bound=bound,
        floor=floor,
        meaning=Meaning(SparseMatrix.from_triplets((forms, width), rows, columns, values), factors),
        lower=lower,
        upper=upper,
        bounds=arrays["bounds"],
        depths=arrays["depths"],
        nodes=int(header["nodes"]),
    )


def _require(holds: object) -> None:
    if not holds:
        raise ValueError("the parts of the file do not fit together")
