"""The exit codes, and how whatever a command raises becomes one."""

import re
from collections.abc import Callable
from enum import IntEnum
from functools import wraps
from typing import ParamSpec

from glmp_cli.terminal import err

Parameters = ParamSpec("Parameters")


class ExitCode(IntEnum):
    OK = 0
    FAILED = 1
    BAD_INPUT = 2
    NO_OPTIMUM = 3
    NO_PROOF = 4
    INTERRUPTED = 130

    @classmethod
    def of_status(cls, status: str) -> "ExitCode":
        codes = {
            "optimal": cls.OK,
            "infeasible": cls.NO_OPTIMUM,
            "unbounded": cls.NO_OPTIMUM,
            "interrupted": cls.INTERRUPTED,
        }
        return codes.get(status, cls.NO_PROOF)

    @classmethod
    def of_check(cls, has_passed: bool) -> "ExitCode":
        return cls.OK if has_passed else cls.FAILED


def exiting(command: Callable[Parameters, ExitCode]) -> Callable[Parameters, None]:
    """The command as typer runs it: it always ends in one of the exit codes."""

    @wraps(command)
    def run(*arguments: Parameters.args, **options: Parameters.kwargs) -> None:
        try:
            code = command(*arguments, **options)
        except KeyboardInterrupt:
            err.line("Interrupted.")
            code = ExitCode.INTERRUPTED
        except Exception as error:
            code = _reported(error, flags=list(options))
        raise SystemExit(int(code))

    return run


def _reported(error: Exception, flags: list[str]) -> ExitCode:
    from glmp_core import GlmpError, OptionError

    if isinstance(error, GlmpError):
        message = str(error)
        keyword = re.match(r"\w+(?= must )", message)
        if isinstance(error, OptionError) and keyword and keyword[0] in flags:
            message = "--" + keyword[0].replace("_", "-") + message[keyword.end() :]
        _say_error(message)
        return ExitCode.BAD_INPUT
    if isinstance(error, MemoryError):
        _say_error("out of memory")
        return ExitCode.FAILED
    import traceback

    for line in "".join(traceback.format_exception(error)).splitlines():
        err.line(line)
    _say_error("a fault in glmp or in a plugin; please report it with the lines above")
    return ExitCode.FAILED


def _say_error(message: str) -> None:
    err.line(("Error:", "bold red"), f" {message}")
