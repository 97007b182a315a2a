"""`glmp plugins`."""

from dataclasses import asdict

from glmp_cli import flags
from glmp_cli.exits import ExitCode
from glmp_cli.terminal import Span, out


def plugins(as_json: flags.Json = False) -> ExitCode:
    """List the installed backends, relaxations and rules.

    A plugin that fails to load is listed with the reason, and stops nothing else.

    \b
    Example:
      glmp plugins
    """
    from glmp_cli.tables import print_table
    from glmp_core.plugins import KINDS, installed_plugins
    from glmp_core.runtime.options import DEFAULTS

    found = installed_plugins()
    if as_json:
        listed = [asdict(info) | {"default": info.name == DEFAULTS[info.kind]} for info in found]
        out.json({"plugins": listed})
        return ExitCode.OK
    for place, kind in enumerate(KINDS):
        rows: list[list[Span]] = []
        for info in (info for info in found if info.kind == kind):
            name = f"{info.name} (default)" if info.name == DEFAULTS[kind] else info.name
            origin = "" if info.package == "glmp" else f" From {info.package}."
            about = (f"{info.error}.{origin}", "red") if info.error else info.summary + origin
            rows.append([(f"  {name}", "cyan"), about])
        if place:
            out.line()
        print_table([f"--{kind.replace('_', '-')}", ""], rows, "<<")
    return ExitCode.OK
