"""The `glmp` command. Each command imports its own dependencies, so that all start quickly."""

import os

__all__ = ["main"]


def main() -> None:
    """Run the command line of this process, and exit with its code."""
    _use_one_blas_thread()
    from glmp_cli import interrupts
    from glmp_cli.exits import ExitCode

    interrupts.install()
    try:
        from glmp_cli.app import app

        app(prog_name="glmp")
    except KeyboardInterrupt:
        raise SystemExit(ExitCode.INTERRUPTED) from None


def _use_one_blas_thread() -> None:
    """Starting a thread pool takes longer than a small solve. This must precede numpy's import."""
    # OpenBLAS and MKL let their own variables override this one, so a user's choice stands.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
