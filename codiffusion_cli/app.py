"""The list of commands, and how their errors and warnings reach the user."""

import atexit
import functools
import gc
import io
import os
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from codiffusion_cli.commands.choose import choose_first_adopters
from codiffusion_cli.commands.compare import compare
from codiffusion_cli.commands.figures import figures
from codiffusion_cli.commands.fit import fit, fit_curves
from codiffusion_cli.commands.mean_field import final_size, sensitivity, tipping_point
from codiffusion_cli.commands.modes import modes
from codiffusion_cli.commands.network import network
from codiffusion_cli.commands.simulate import simulate
from codiffusion_cli.commands.sweep import sweep
from codiffusion_cli.commands.theory import equations, solve
from codiffusion_cli.groups import with_groups
from codiffusion_cli.output import send

_BAD_INPUT, _FAILED, _INTERRUPTED = 2, 1, 130


class _Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _with_bare_switches(super().get_params(ctx))


class _Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _with_bare_switches(super().get_params(ctx))


def _with_bare_switches(parameters: list[Any]) -> list[Any]:
    """Typer's help shows <bool> after a switch, as if it took a value."""
    for parameter in parameters:
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    return parameters


app = typer.Typer(
    cls=_Group,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode="markdown",
)


def main() -> None:
    """Run the `codiffusion` command with the arguments of this process."""
    os.environ["MPLBACKEND"] = "agg"  # pictures only go to files, so no display is needed
    # Searching the libraries' objects for garbage, on import and at exit, is a quarter of a short
    # command's time.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="codiffusion")
    except SystemExit as stop:
        if stop.code != _INTERRUPTED:
            raise
        # A normal exit would wait for compiled runs, which cannot be interrupted.
        with suppress(OSError):
            sys.stdout.flush()
        os._exit(_INTERRUPTED)


def _show_version(asked: bool) -> None:
    if asked:
        from codiffusion import __version__

        send(f"codiffusion {__version__}", sys.stdout)
        raise typer.Exit


@app.callback()
def _top(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Two social contagions on a two-layer network, after Chang and Fu (2018).

    To see theory against simulation on the paper's set-up, run: codiffusion compare
    """


def _reporting(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def reported(**arguments: Any) -> None:
        from codiffusion import InputError, ResultWarning

        try:
            with warnings.catch_warnings():
                warnings.simplefilter("default", ResultWarning)
                warnings.showwarning = lambda message, *_, **__: _complain(f"Warning: {message}")
                command(**arguments)
        except InputError as error:
            _stop(str(error), error, _BAD_INPUT)
        except (OSError, MemoryError) as error:
            _stop(str(error) or "Out of memory.", error, _FAILED)
        except KeyboardInterrupt as error:
            _stop("Interrupted.", error, _INTERRUPTED)

    return reported


def _complain(message: str) -> None:
    send(message, sys.stderr)


def _stop(message: str, error: BaseException, code: int) -> None:
    _complain("\n".join([message, *getattr(error, "__notes__", [])]))
    raise typer.Exit(code)


for _command in (
    compare,
    simulate,
    solve,
    equations,
    final_size,
    tipping_point,
    sensitivity,
    sweep,
    modes,
    fit,
    fit_curves,
    choose_first_adopters,
    network,
    figures,
):
    app.command(cls=_Command)(_reporting(with_groups(_command)))
