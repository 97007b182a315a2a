"""Sums that are flattened only when needed, so that `sum(...)` of n terms takes linear time."""

from collections.abc import Sequence
from typing import Any, Self

from glmp_core.errors import ModelError
from glmp_core.modeling.columns import Owner
from glmp_core.modeling.terms import Terms, weighted_sum
from glmp_core.modeling.terms.rounding import plus, times


class LazySum:
    """Either flat terms, or weighted addends that are yet to be added up."""

    __slots__ = ("_addends", "_terms", "model")

    def __init__(self, model: Owner | None, terms: Terms) -> None:
        self.model = model
        self._terms: Terms | None = terms
        self._addends: Sequence[tuple[float, LazySum]] = ()

    @classmethod
    def weighted_sum(cls, addends: Sequence[tuple[float, "LazySum"]]) -> Self:
        if len(addends) == 1 == len(addends[0][1]._addends):  # a multiple of a multiple
            inner_weight, inner = addends[0][1]._addends[0]
            addends = ((times(addends[0][0], inner_weight), inner),)
        model = None
        for _, addend in addends:
            if addend.model is not model:
                model = common_model(model, addend.model)
        total = cls.__new__(cls)
        total.model, total._terms, total._addends = model, None, addends
        return total

    @property
    def terms(self) -> Terms:
        if self._terms is None:
            self._terms = weighted_sum(self._leaves())
            if len(self._addends) != 1:  # a multiple remembers of what, for `_unscaled`
                self._addends = ()
        return self._terms

    def __getstate__(self) -> tuple[list[Terms], Any]:
        """Flat, and with inner terms first, so that pickling and copying need no deep recursion."""
        terms = self.terms
        return list(terms.walk()) if terms.degree > 1 else [], super().__getstate__()

    def __setstate__(self, state: tuple[list[Terms], Any]) -> None:
        _, (_, slots) = state
        for name, value in slots.items():
            setattr(self, name, value)

    def _unscaled(self) -> tuple[float, Terms]:
        """Multiples of one sum share it as a factor, or n of them would copy it n times."""
        scale, node = self._addends[0] if len(self._addends) == 1 else (1.0, self)
        return scale, node.terms

    def _leaves(self) -> list[tuple[float, Terms]]:
        """The flat addends with their total weights, visiting a shared partial sum once."""
        leaves: list[tuple[int, Terms]] = []
        children_first: list[LazySum] = []
        seen: set[int] = set()
        stack = [(self, iter(self._addends))]
        while stack:
            for _, addend in stack[-1][1]:
                if (key := id(addend)) not in seen:
                    seen.add(key)
                    if addend._terms is None:
                        stack.append((addend, iter(addend._addends)))
                        break
                    leaves.append((key, addend._terms))
            else:
                children_first.append(stack.pop()[0])
        weights = {id(self): 1.0}
        for node in reversed(children_first):
            scale = weights[id(node)]
            for weight, addend in node._addends:
                share, key = times(scale, weight), id(addend)
                weights[key] = plus(weights[key], share) if key in weights else share
        return [(weights[key], terms) for key, terms in leaves]


def common_model(first: Owner | None, second: Owner | None) -> Owner | None:
    if first is None or first is second:
        return second
    if second is None:
        return first
    raise ModelError("an expression cannot mix the variables of two models")
