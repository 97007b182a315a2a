"""An OR-Tools model as plain data, whichever API it came from.

Here the keys of a `Terms` are OR-Tools' own ids, which have gaps once a variable is deleted.
"""

from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from operator import gt
from typing import Any, NamedTuple, TypeVar

from glmp_core import Constraint, ModelError
from glmp_core.modeling.terms import Terms

Key = TypeVar("Key")


class Column(NamedTuple):
    name: str
    lower: float
    upper: float
    integer: bool


class Tie(NamedTuple):
    """What a variable stands for: a product, a ratio or a power of the operands."""

    operation: Callable[..., Terms]
    operands: tuple[Terms, ...]


class Rule(NamedTuple):
    """A constraint that is no plain row. `add(model, name, *operands)` states it in glmp."""

    label: str
    name: str | None
    add: Callable[..., object]
    operands: Sequence[Terms]


@dataclass(frozen=True)
class Description:
    columns: Mapping[int, Column]  # by rising id, with unique names
    rows: Sequence[Constraint]
    objective: Terms
    maximizing: bool
    hint: Mapping[int, float] = field(default_factory=dict)
    rules: Sequence[Rule] = ()
    ties: Mapping[int, Tie] = field(default_factory=dict)  # by rising id, so factors come first


def with_unique_names(columns: Mapping[int, Column]) -> dict[int, Column]:
    """A name's first holder keeps it. Made-up names hold the id, so edits do not shift them."""
    first_holder = {column.name: key for key, column in reversed(list(columns.items()))}
    named = dict(columns)
    for key, column in columns.items():
        if not column.name or first_holder[column.name] != key:
            name = f"{column.name}_{key}" if column.name else f"x{key}"
            while name in first_holder:
                name += "_"
            first_holder[name] = key
            named[key] = column._replace(name=name)
    return named


def terms_from(
    known: Container[int],
    linear: tuple[Iterable[int], Iterable[float]],
    quadratic: tuple[Iterable[int], Iterable[int], Iterable[float]] = ((), (), ()),
    constant: float = 0.0,
) -> Terms:
    """The function in a proto's parallel arrays, which may repeat a term or name it as (j, i)."""
    ids, weights = parallel(*linear)
    firsts, seconds, products = parallel(*quadratic)
    check_known({*ids, *firsts, *seconds}, known)
    if any(map(gt, firsts, seconds)):
        firsts, seconds = list(map(min, firsts, seconds)), list(map(max, firsts, seconds))
    pairs = list(zip(firsts, seconds, strict=True))
    return Terms(constant, _summed(ids, weights), _summed(pairs, products))


def check_known(ids: Iterable[int], known: Container[int]) -> None:
    for key in ids:
        if key not in known:
            raise ModelError(f"there is no variable with the index {key}")


def parallel(*arrays: Iterable[Any]) -> list[list[Any]]:
    """Copies of arrays that must have one length."""
    lists = [list(array) for array in arrays]
    if len(set(map(len, lists))) > 1:
        lengths = ", ".join(str(len(entries)) for entries in lists)
        raise ModelError(f"arrays that belong together have the lengths {lengths}")
    return lists


def _summed(keys: list[Key], values: list[float]) -> dict[Key, float]:
    total = dict(zip(keys, values, strict=True))
    if len(total) < len(keys):
        total = dict.fromkeys(keys, 0.0)
        for key, value in zip(keys, values, strict=True):
            total[key] += value
    return total if all(total.values()) else {key: value for key, value in total.items() if value}


def label(kind: str, name: str | None, index: int) -> str:
    """What a message calls a part of the model."""
    return f"{kind} {name!r}" if name else f"{kind} {index}"


@contextmanager
def blaming(part: str) -> Iterator[None]:
    """Say in which part of the model an error lies."""
    try:
        yield
    except ModelError as error:
        raise ModelError(f"{part}: {error}") from None
