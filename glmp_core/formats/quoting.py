"""Quoted names, which let any name stand in a line of text."""

import json

QUOTED = r'"(?:[^"\\]|\\.)*+"?'  # with no closing quote too, so that `unquoted` can say so


def quoted(name: str) -> str:
    """The name as a JSON string on one line, escaped only if some of it cannot be seen."""
    return json.dumps(name, ensure_ascii=not name.isprintable())


def unquoted(word: str) -> str:
    """The name that a quoted word stands for. The ValueError names the cause."""
    try:
        return str(json.loads(word, strict=False))
    except ValueError:
        raise ValueError('a quoted name needs its closing ", and \\\\ for a backslash') from None
