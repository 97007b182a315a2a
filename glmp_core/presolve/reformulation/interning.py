"""One object for terms that are equal, however they were built."""

from glmp_core.modeling.terms import Terms


class Interned:
    def __init__(self) -> None:
        self._by_identity: dict[Terms, Terms] = {}
        self._by_content: dict[object, Terms] = {}

    def __call__(self, terms: Terms) -> Terms:
        known = self._by_identity
        stack = [terms]
        while terms not in known:
            if unknown := [part for part in stack[-1].inner if part not in known]:
                stack += unknown
                continue
            part = stack.pop()
            content = (
                part.constant,
                frozenset(part.linear.items()),
                frozenset(part.quadratic.items()),
                tuple((c, known[u], known[v]) for c, u, v in part.products),
                tuple((c, f, *map(known.get, arguments)) for c, f, arguments in part.calls),
                (*part.errors.items(), *part.nested_errors),
            )
            known[part] = self._by_content.setdefault(content, part)
        return known[terms]
