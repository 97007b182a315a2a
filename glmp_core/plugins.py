"""Find plugins through entry points, the built-in ones exactly as a third party's."""

from dataclasses import dataclass
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from glmp_core.errors import PluginError

# The option of `solve`, its entry-point group, and the method that each such plugin has.
KINDS = {
    "backend": ("glmp.backends", "solve"),
    "relaxation": ("glmp.relaxations", "build"),
    "branching": ("glmp.branching", "choose"),
    "node_selection": ("glmp.node_selection", "key"),
}
_OWN_PACKAGES = ("glmp_core", "glmp_native", "glmp_ortools", "glmp_simplex")


@dataclass(frozen=True)
class PluginInfo:
    """An installed plugin: the first line of its docstring, or why it does not load."""

    kind: str
    name: str
    package: str
    summary: str
    error: str | None


def plugin_names(kind: str) -> list[str]:
    return sorted(_registered(kind))


def installed_plugins() -> list[PluginInfo]:
    """Load and describe every plugin. One that fails is reported, not raised."""
    found = []
    for kind in KINDS:
        for name, entry in sorted(_registered(kind).items()):
            summary, error = "", None
            try:
                summary = (load_plugin(kind, name).__doc__ or "").strip().partition("\n")[0]
            except PluginError as failure:
                error = str(failure)
            found.append(PluginInfo(kind, name, _package(entry), summary, error))
    return found


def load_plugin(kind: str, choice: object) -> Any:
    """A new plugin of the given name, or the given object once it is seen to be a plugin."""
    noun = kind.replace("_", " ")
    plugin = choice
    if isinstance(choice, str):
        if choice not in _registered(kind):
            raise PluginError(unknown_name(noun, choice, plugin_names(kind)))
        try:
            plugin = _registered(kind)[choice].load()()
        except (Exception, SystemExit) as error:
            kind_of_error = "" if isinstance(error, PluginError) else f"{type(error).__name__}: "
            cause = f"{kind_of_error}{error}"
            raise PluginError(f"the {noun} {choice!r} failed to load: {cause}") from error
    if isinstance(plugin, type):
        raise PluginError(f"pass an instance as the {noun}: {plugin.__name__}(), not the class")
    method = KINDS[kind][1]
    if not callable(getattr(plugin, method, None)):
        raise PluginError(f"{choice!r} is no {noun}: it has no `{method}` method")
    return plugin


def unknown_name(noun: str, name: str, known: list[str]) -> str:
    """The message for a misspelt name, with the nearest known one."""
    from difflib import get_close_matches

    nearest = get_close_matches(name.lower(), known, n=1, cutoff=0.5)
    hint = f"; did you mean {nearest[0]!r}?" if nearest else "."
    return f"unknown {noun} {name!r}{hint} Choose from: {', '.join(known)}"


def _registered(kind: str) -> dict[str, EntryPoint]:
    return _entry_points()[kind]


def _is_ours(entry: EntryPoint) -> bool:
    # Not `entry.module`, which raises for a malformed entry and so would hide all the others.
    return entry.value.partition(":")[0].partition(".")[0] in _OWN_PACKAGES


@cache
def _entry_points() -> dict[str, dict[str, EntryPoint]]:
    """By kind and name. One scan of the installed packages takes longer than a small solve."""
    installed = entry_points()
    # Ours come last, so that no other package can take over a built-in name.
    return {
        kind: {entry.name: entry for entry in sorted(installed.select(group=group), key=_is_ours)}
        for kind, (group, _) in KINDS.items()
    }


def _package(entry: EntryPoint) -> str:
    return entry.dist.name if entry.dist else entry.value
