"""The errors that bad input raises. Infeasibility and limits are results, not errors."""


class GlmpError(Exception):
    """Base of every error caused by the caller's input."""


class ModelError(GlmpError, ValueError):
    """A model, expression or point that cannot mean anything."""


class UnsupportedError(GlmpError):
    """A valid feature of another tool that glmp does not solve, such as an SOS constraint."""


class OptionError(GlmpError, ValueError):
    """An option of `solve` with an unusable value."""


class PluginError(GlmpError):
    """A plugin that is unknown, fails to load or breaks its contract."""


class FileError(GlmpError):
    """A file that cannot be read or written. Prints as `path:line:column: cause`."""

    def __init__(
        self,
        cause: str,
        path: str | None = None,
        line: int | None = None,
        column: int | None = None,
    ) -> None:
        super().__init__(cause, path, line, column)
        self.cause = cause
        self.path = path
        self.line = line
        self.column = column

    def __str__(self) -> str:
        place = [
            str(part) for part in (self.path, self.line, self.column) if part not in (None, "")
        ]
        return f"{':'.join(place)}: {self.cause}" if place else self.cause
