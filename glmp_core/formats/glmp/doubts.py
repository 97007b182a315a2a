"""Warnings on names that are likely a slip: any new word is a new variable, and so a new model."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice

from glmp_core.formats.draft import Draft
from glmp_core.formats.glmp.functions import FUNCTIONS, OTHER_FUNCTIONS
from glmp_core.formats.glmp.near_names import NearNames, is_respelling
from glmp_core.formats.numerals import shown
from glmp_core.formats.tokens import COMPARISONS, LINE_BREAK, SIGNS, Tokens, is_numeral
from glmp_core.modeling.terms import Terms

MOST_WARNINGS = 10
UNITS = {
    *("kg", "mg", "lb", "lbs", "oz", "ton", "tons", "tonnes", "km", "cm", "mm", "ft", "ha", "ml"),
    *("liters", "litres", "hr", "hrs", "hours", "minutes", "days", "kw", "kwh", "mw", "mwh"),
    *("usd", "eur", "gbp", "dollars", "euros", "pcs", "percent", "thousand", "million", "billion"),
}


@dataclass(frozen=True)
class Mentions:
    """What the reader saw of the names."""

    tokens: Tokens
    firsts: list[int]  # the position of each variable's first mention
    names: list[str]  # of variables and of `let`
    declared: set[str]  # in a `variables`, `integer` or `binary` line
    has_list: bool  # there is a `variables` line


def doubtful_names(draft: Draft, mentions: Mentions) -> list[str]:
    doubts = list(islice(_Judge(draft, mentions).doubts(), MOST_WARNINGS + 1))
    warnings = [str(mentions.tokens.error(*doubt)) for doubt in doubts[:MOST_WARNINGS]]
    return warnings + ["more names are as doubtful"] * (len(doubts) > MOST_WARNINGS)


class _Judge:
    def __init__(self, draft: Draft, mentions: Mentions) -> None:
        self._draft, self._mentions, self._words = draft, mentions, mentions.tokens.words
        self._counts = Counter(self._words)
        self._near_names = NearNames(mentions.names)
        functions = [draft.objective, *(row.terms for row in draft.rows)]
        self._nonlinear = _in_nonlinear_terms(functions)
        self._used = self._nonlinear.union(*(terms.linear for terms in functions))
        self._free = {
            index
            for index, column in enumerate(draft.columns)
            if column.upper == -column.lower == math.inf and column.name not in mentions.declared
        }
        self._locks = _locks(draft, self._free - self._nonlinear)

    def doubts(self) -> Iterator[tuple[str, int]]:
        for index, column in enumerate(self._draft.columns):
            if cause := self._cause(index, column.name):
                yield cause, self._mentions.firsts[index]

    def _cause(self, index: int, name: str) -> str | None:
        mentions, is_free = self._mentions, index in self._free
        is_unlisted = mentions.has_list and name not in mentions.declared
        if not (is_free or is_unlisted or index not in self._used):
            return None
        if is_free and self._is_bare_function(index, name):
            return f"{shown(name)} is a new variable here; a function needs parentheses"
        near = self._meant(index, name)
        hint = f"; did you mean {shown(near)}?" if near else ""
        if is_free and not near and self._is_unit(index, name):
            return f"{shown(name)} is a new variable that multiplies the number; write no units"
        if is_unlisted:
            return f"{shown(name)} is in no `variables` line, so it is a new variable{hint}"
        if is_free and len(self._locks[index]) == 1 and index not in self._draft.objective.linear:
            return f"{shown(name)} has no bounds, so its constraints restrict nothing{hint}"
        if near and is_free:
            return f"{shown(name)} is a new variable with no bounds{hint}"
        if near:
            return f"{shown(name)} is in neither the objective nor a constraint{hint}"
        if is_free and self._is_stray_word(index):
            return f"{shown(name)} is a new variable that multiplies what stands before it"
        return None

    def _meant(self, index: int, name: str) -> str | None:
        """A near name that is better established."""
        count = self._counts[self._words[self._mentions.firsts[index]]]
        for other in self._near_names.of(name):
            place = self._draft.index_of.get(other)
            if place is None or index not in self._used:
                if place is None or place in self._used:
                    return other
            elif index not in self._free:
                return other
            elif place not in self._free or self._counts[other] > count:
                is_clear = place not in self._free and len(name) > 2 and is_respelling(name, other)
                if count == 1 or is_clear or self._mentions.has_list:
                    return other
        return None

    def _is_bare_function(self, index: int, name: str) -> bool:
        """As in `log x`."""
        following = self._words[self._mentions.firsts[index] + 1]
        is_operand = following in self._draft.index_of or is_numeral(following)
        return is_operand and (name.lower() in FUNCTIONS or name.lower() in OTHER_FUNCTIONS)

    def _is_stray_word(self, index: int) -> bool:
        """As in `20 chairs weekly`: a last factor, with no `*`, that stands nowhere else."""
        words, first = self._words, self._mentions.firsts[index]
        before = self._draft.index_of.get(words[first - 1])
        is_factor = words[first - 1] == ")" or (before is not None and before not in self._free)
        is_word = len(words[first]) > 2 and words[first].isalpha()
        return is_word and is_factor and self._counts[words[first]] == 1

    def _is_unit(self, index: int, name: str) -> bool:
        """As in `<= 90 kg`. A word that we know for a unit may also stand elsewhere, or twice."""
        words, first = self._words, self._mentions.firsts[index]
        if name.lower() in UNITS and self._counts[name] > 1:
            before = (words[at - 1] for at in range(first, len(words)) if words[at] == name)
            return index not in self._draft.objective.linear and all(map(is_numeral, before))
        if self._counts[words[first]] > 1 or first < 2:
            return False
        if name.lower() in UNITS:
            return is_numeral(words[first - 1]) or words[first - 1] in self._draft.index_of
        ahead = words[first - 2 - (words[first - 2] in SIGNS)]
        return (
            is_numeral(words[first - 1]) and ahead in COMPARISONS and words[first + 1] == LINE_BREAK
        )


def _in_nonlinear_terms(functions: list[Terms]) -> set[int]:
    found = {index for terms in functions for pair in terms.quadratic for index in pair}
    pending = [part for terms in functions if terms.degree > 1 for part in terms.inner]
    seen = set()
    while pending:
        if (part := pending.pop()) not in seen:
            seen.add(part)
            found.update(chain(part.linear, *part.quadratic))
            pending += part.inner
    return found


def _locks(draft: Draft, indices: set[int]) -> defaultdict[int, set[bool]]:
    """The directions, with True for up, in which some row stops each of these variables."""
    locks = defaultdict[int, set[bool]](set)
    for terms, lower, upper, *_ in draft.rows if indices else ():
        for index in indices.intersection(terms.linear):
            if upper < math.inf:
                locks[index].add(terms.linear[index] > 0)
            if lower > -math.inf:
                locks[index].add(terms.linear[index] < 0)
    return locks
