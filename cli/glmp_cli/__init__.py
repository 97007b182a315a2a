"""The `glmp` command. Each command imports its own dependencies, so that all start quickly."""

import gc
import os
import sys
from collections.abc import Callable

__all__ = ["main"]


def main() -> None:
    """Run the command line of this process, and exit with its code."""
    _use_one_blas_thread()
    try:
        from glmp_cli import interrupts

        interrupts.install()
        if _is_ampl_call(arguments := sys.argv[1:]):
            from glmp_cli.ampl import run

            raise SystemExit(run(arguments))
        _loaded_program()(prog_name="glmp")
    except KeyboardInterrupt:
        from glmp_cli.exits import ExitCode

        raise SystemExit(ExitCode.INTERRUPTED) from None
    finally:
        gc.freeze()  # collecting at exit takes longer than a small solve, and saves nothing


def _is_ampl_call(arguments: list[str]) -> bool:
    """AMPL's protocol has a grammar of its own, in which no command comes first."""
    return "-AMPL" in arguments or arguments in (["-v"], ["-="])


def _loaded_program() -> Callable[..., object]:
    """Imports make many objects and no garbage, so the collector need never look at them."""
    gc.disable()
    from typer.main import get_command

    from glmp_cli.app import app

    program = get_command(app)
    gc.freeze()
    gc.enable()
    return program


def _use_one_blas_thread() -> None:
    """Starting a thread pool takes longer than a small solve. This must precede numpy's import."""
    # OpenBLAS and MKL let their own variables override this one, so a user's choice stands.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
