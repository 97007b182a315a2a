"""Reads a solution file of any solver as values for a model's own variables."""

from difflib import get_close_matches

from glmp_core import FileError, Model, UnsupportedError, read_solution


def read_point(model: Model, path: str) -> dict[str, float]:
    """Any name that cannot be explained is refused: a typo must not pass for a missing value."""
    values, names = read_solution(path), set(model.names)
    if names.issuperset(values):
        return values
    aliases, added = _names_in_written_files(model)
    point: dict[str, float] = {}
    for written, value in values.items():
        name = written if written in names else aliases.get(written)
        if name in point:
            raise FileError(f"a second value for {name!r}, under another spelling", path)
        if name is not None:
            point[name] = value
        elif written.lower() not in added:
            nearest = get_close_matches(written, model.names, n=1)
            hint = f"; did you mean {nearest[0]!r}?" if nearest else ""
            raise FileError(f"{written!r} is no variable of the model{hint}", path)
    return point


def _names_in_written_files(model: Model) -> tuple[dict[str, str], set[str]]:
    """What LP and MPS files call the variables, and those that we or their readers add."""
    from glmp_core.formats.lifting import PEERS_OWN_NAMES, lift
    from glmp_core.formats.lp import writer as lp_writer
    from glmp_core.formats.mps import writer as mps_writer

    aliases, added = {}, set(PEERS_OWN_NAMES)
    for dialect in (mps_writer.DIALECT, lp_writer.DIALECT):
        try:
            draft, notes = lift(model, dialect)
        except UnsupportedError:  # no such file can hold this model
            continue
        aliases.update(notes.variable_names)
        added.update(column.name.lower() for column in draft.columns[len(model.names) :])
    return aliases, added
