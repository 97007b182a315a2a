"""The ten lines of counts that open an .nl file, and the order of variables that they imply."""

from collections.abc import Set
from dataclasses import dataclass
from typing import NamedTuple

from glmp_core.formats.nl.streams import TextStream

LINES = 10
BIG_ENDIAN = 2


class Groups(NamedTuple):
    """Counts of variables, by where they occur nonlinearly."""

    both: int
    constraints: int
    objectives: int


@dataclass(frozen=True, kw_only=True)
class Header:
    options: tuple[int, ...]  # AMPL's own, which a reply must repeat
    bound_tolerance: float | None  # likewise
    variables: int
    constraints: int
    objectives: int
    logical_constraints: int
    defined_variables: int
    nonlinear: Groups
    nonlinear_integers: Groups
    linear_binaries: int
    linear_integers: int
    constraint_entries: int
    objective_entries: int
    is_big_endian: bool
    has_comments: bool

    @property
    def binaries(self) -> range:
        """The linear variables that are binary. Only their bounds mark the nonlinear ones."""
        end = self.variables - self.linear_integers
        return range(end - self.linear_binaries, end)

    def integers(self, in_objective: Set[int]) -> list[int]:
        """The format sorts the variables into groups, and each group ends with its integers."""
        counts = (*self.nonlinear_integers, self.linear_binaries + self.linear_integers)
        ends = (*self._group_ends(in_objective), self.variables)
        return [i for end, n in zip(ends, counts, strict=True) for i in range(end - n, end)]

    def _group_ends(self, in_objective: Set[int]) -> Groups:
        """AMPL and Pyomo give where each group ends, but JuMP gives sizes, shared part included.

        JuMP writes no comments, and its nonlinear groups hold all of the objective's variables.
        """
        both, constraints, objectives = self.nonlinear
        total = constraints + objectives - both
        if objectives > constraints:
            as_sizes, start = Groups(both, constraints, total), constraints
        else:
            as_sizes, start = Groups(both, total, objectives), both
        would_be_in_objective = {*range(both), *range(start, as_sizes.objectives)}
        is_from_jump = not self.has_comments and in_objective == would_be_in_objective
        return as_sizes if is_from_jump and total <= self.variables else self.nonlinear


def read_header(stream: TextStream, has_comments: bool) -> Header:
    if stream.letter() not in ("g", "b"):
        raise stream.error("this is not an .nl file, whose first letter is g or b")
    options = tuple(stream.integer() for _ in range(stream.count() if stream.has_more else 0))
    bound_tolerance = stream.number() if options[1:2] == (3,) else None
    while stream.has_more:
        stream.name()
    variables, constraints, objectives, _, _, logical = _counts(stream, 3, 6)
    _counts(stream, 2, 6)  # nonlinear and complementary rows, which show themselves
    _counts(stream, 2, 2)  # network rows, which read as any other
    in_constraints, in_objectives, in_both = _counts(stream, 2, 3)
    if not in_both <= min(in_constraints, in_objectives) or (
        max(in_constraints, in_objectives) > variables
    ):
        raise stream.error(f"these counts do not fit {variables} variables")
    arithmetic = _counts(stream, 2, 4)[2]
    binaries, integers, *others = _counts(stream, 2, 5)
    nonlinear, nonlinear_integers = Groups(in_both, in_constraints, in_objectives), Groups(*others)
    room = in_both, in_constraints - in_both, in_objectives - in_both
    if binaries + integers > variables - max(nonlinear) or any(map(int.__gt__, others, room)):
        raise stream.error("there are more integers than variables of their kind")
    constraint_entries, objective_entries = _counts(stream, 2, 2)
    _counts(stream, 2, 2)  # the longest names
    return Header(
        options=options,
        bound_tolerance=bound_tolerance,
        variables=variables,
        constraints=constraints,
        objectives=objectives,
        logical_constraints=logical,
        defined_variables=sum(_counts(stream, 5, 5)),
        nonlinear=nonlinear,
        nonlinear_integers=nonlinear_integers,
        linear_binaries=binaries,
        linear_integers=integers,
        constraint_entries=constraint_entries,
        objective_entries=objective_entries,
        is_big_endian=arithmetic == BIG_ENDIAN,
        has_comments=has_comments,
    )


def _counts(stream: TextStream, least: int, wanted: int) -> list[int]:
    """A line's counts. Older writers leave the last ones out, and newer ones may add more."""
    stream.record()
    counts = [stream.count() for _ in range(least)]
    while stream.has_more:
        counts.append(stream.count())
    return (counts + [0] * wanted)[:wanted]
