"""Many functions evaluated at once in numpy, each with a bound on its rounding error."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from glmp_core.arrays import EPSILON, Floats, SparseMatrix, sum_by
from glmp_core.modeling.curves import UNDEFINED, Curve, Function
from glmp_core.modeling.terms.form import Terms

# Besides one rounding for each term: the products within a term, libm, and a step of one ulp.
SPARE_ROUNDINGS = 8


class Batch:
    """The flat terms of all functions and of their inner terms, as matrices."""

    def __init__(self, functions: Sequence[Terms], size: int) -> None:
        self._functions = functions
        inner: dict[int, Terms] = {}  # innermost first
        lengths, self._edges = [], []
        for at, function in enumerate(functions):
            parts = list(function.walk()) if function.products or function.calls else [function]
            lengths.append(sum(part.term_count for part in parts))
            if len(parts) > 1:
                inner.update((id(part), part) for part in parts)
                calls = chain.from_iterable(part.calls for part in parts)
                self._edges += [(at, id(c.arguments[0])) for c in calls if _has_edge(c.function)]
        self._shares = EPSILON * (np.array(lengths) + SPARE_ROUNDINGS)
        self._inner_ids = list(inner)
        self._nested = [part for part in inner.values() if part.products or part.calls]
        self._nested_at = [at for at, function in enumerate(functions) if id(function) in inner]

        nodes = [*functions, *inner.values()]
        counts, places = [len(node.linear) for node in nodes], np.arange(len(nodes))
        self._constants = np.array([node.constant for node in nodes], dtype=np.float64)
        self._linear = SparseMatrix.from_triplets(
            (len(nodes), size),
            np.repeat(places, counts),
            np.fromiter(chain.from_iterable(node.linear for node in nodes), np.intp, sum(counts)),
            np.fromiter(
                chain.from_iterable(node.linear.values() for node in nodes), np.float64, sum(counts)
            ),
        )
        pairs = chain.from_iterable(node.quadratic for node in nodes)
        self._left, self._right = np.fromiter(chain.from_iterable(pairs), np.intp).reshape(-1, 2).T
        self._owners = np.repeat(places, [len(node.quadratic) for node in nodes])
        self._weights = np.array([c for node in nodes for c in node.quadratic.values()])

    def at(self, x: Floats) -> tuple[Floats, Floats]:
        """Values at a finite point, and their errors: infinite if the domain is in doubt."""
        values = self._linear.times(x) + self._constants
        sizes = self._linear.absolute.times(np.abs(x)) + np.abs(self._constants)
        if len(self._weights):
            products = self._weights * x[self._left] * x[self._right]
            values += sum_by(self._owners, products, len(values))
            sizes += sum_by(self._owners, np.abs(products), len(values))
        count = len(self._functions)
        if self._nested:
            flat = zip(values[count:].tolist(), sizes[count:].tolist(), strict=True)
            known = dict(zip(self._inner_ids, flat, strict=True))
            for part in self._nested:
                known[id(part)] = part.with_nested(*known[id(part)], known)
            for at in self._nested_at:
                values[at], sizes[at] = known[id(self._functions[at])]
            for at, argument in self._edges:
                if abs(known[argument][0]) < self._shares[at] * known[argument][1]:
                    sizes[at] = np.inf
        return values[:count], self._shares * sizes[:count]


def _has_edge(function: Function) -> bool:
    """Whether the domain ends at zero, or leaves it out."""
    if not isinstance(function, Curve):
        return False
    return function.bends[0] == UNDEFINED or not function.is_defined_at_zero
