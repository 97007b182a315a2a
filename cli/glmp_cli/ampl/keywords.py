"""The options of a call: `glmp_options` in the environment, and then the command line."""

import os
import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from glmp_core import OptionError
from glmp_core.plugins import unknown_name


class Keyword(NamedTuple):
    parse: Callable[[str], Any]
    meaning: str


def _whole(text: str) -> int:
    """A modelling language may print a count as 100.0 or 1e+06."""
    if not (number := float(text)).is_integer():
        raise ValueError(text)
    return int(number)


def _switch(text: str) -> bool:
    truths = {"true": True, "false": False}
    return truths[text.lower()] if text.lower() in truths else _whole(text) > 0


KEYWORDS = {
    "time_limit": Keyword(float, "Stop after this many seconds. Also timelim and timelimit."),
    "node_limit": Keyword(_whole, "Stop after this many nodes."),
    "gap_rel": Keyword(float, "The relative gap that counts as optimal. Also mipgap."),
    "gap_abs": Keyword(float, "The absolute gap that counts as optimal. Also mipgapabs."),
    "feasibility_tol": Keyword(float, "How far a point may miss a constraint."),
    "backend": Keyword(str, "The LP solver; `glmp plugins` lists the choices."),
    "relaxation": Keyword(str, "The relaxation."),
    "branching": Keyword(str, "The branching rule."),
    "node_selection": Keyword(str, "The order of the nodes."),
    "preset": Keyword(str, "A named set of options."),
    "workers": Keyword(_whole, "Search in this many processes."),
    "checkpoint": Keyword(str, "Save the search in this file, and resume from it if it exists."),
    "objno": Keyword(_whole, "Which objective to optimise, counted from 1; 0 for none."),
    "outlev": Keyword(_switch, "0 prints nothing but errors. The default, 1, shows progress."),
    "duals": Keyword(_switch, "0 leaves the duals out of the reply."),
    "wantsol": Keyword(_whole, "No effect: the .sol file is always written."),
}
ALIASES = {
    "timelim": "time_limit",
    "timelimit": "time_limit",
    "mipgap": "gap_rel",
    "mipgapabs": "gap_abs",
}
KINDS = {float: "a number", _whole: "a whole number", _switch: "0 or 1"}

_PHRASE = re.compile(r"""([^\s=]+)\s*(?:=\s*)?(?:"([^"]*)"|'([^']*)'|(\S*))""")


def read_options(arguments: list[str]) -> dict[str, Any]:
    """Each is `name=value` or `name value`, and a later one wins."""
    line = " ".join(map(_requoted, arguments))
    return dict([*_phrases(os.environ.get("glmp_options", "")), *_phrases(line)])  # noqa: SIM112


def _requoted(argument: str) -> str:
    """A value with a space in it has lost its quotes on the way through the command line."""
    name, _, value = argument.partition("=")
    is_one_value = " " in value.strip() and " " not in name and not re.search("[=\"']", value)
    return f'{name}="{value}"' if is_one_value else argument


def _phrases(text: str) -> Iterator[tuple[str, Any]]:
    for written, *spellings in _PHRASE.findall(text):
        name, value = written.lower().replace("-", "_"), "".join(spellings)
        if (name := ALIASES.get(name, name)) not in KEYWORDS:
            raise OptionError(unknown_name("option", written, list(KEYWORDS)))
        if not value:
            raise OptionError(f"the option {written} needs a value")
        try:
            yield name, KEYWORDS[name].parse(value)
        except ValueError:
            kind = KINDS[KEYWORDS[name].parse]
            raise OptionError(f"{written} must be {kind}, not {value!r}") from None
