"""The entry point: finds the command, and turns every failure into a message and a status."""

from __future__ import annotations

import gc
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from typing import Any, Final, NoReturn

import click

from arcwise.base.errors import Error, LimitError, did_you_mean
from arcwise.base.limits import exhausted
from arcwise.base.stopping import is_closed_pipe
from arcwise.cli.output import ExitStatus, print_error

#: Each is the `command` of the module of that name, which is imported only when it is asked for.
COMMANDS: Final = (
    "enforce solve sample explain audit configure serve trace check info generate compare minizinc"
).split()
_OBJECTS_BETWEEN_COLLECTIONS: Final = 100_000


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            if ctx.resilient_parsing:  # shell completion
                return None
            ctx.fail(f"there is no command {cmd_name!r}{did_you_mean(cmd_name, COMMANDS)}")
        command: click.Command = import_module(f"arcwise.cli.{cmd_name}").command
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _minding_the_pipe(ctx):  # --help and --version print here
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with _minding_the_pipe(ctx):
            return super().invoke(ctx)


@contextmanager
def _minding_the_pipe(ctx: click.Context) -> Iterator[None]:
    try:
        yield
        sys.stdout.flush()
    except OSError as error:
        if not is_closed_pipe(error):
            raise
        # Click would answer with status 1, which here means a violation. Python flushes
        # once more as it exits, so that must go nowhere.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        ctx.exit(ExitStatus.CLOSED_PIPE)


def _print_version(ctx: click.Context, _option: click.Parameter, wanted: bool) -> None:
    if not wanted or ctx.resilient_parsing:
        return
    import arcwise
    from arcwise.consistency.bit_matrix import vector_path
    from arcwise.engine import store

    build = "NOT compiled, so very slow" if store.__file__.endswith(".py") else "compiled"
    click.echo(f"arcwise {arcwise.__version__} (engine: {build}; vector path: {vector_path()})")
    ctx.exit()


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_print_version,
    help="Show the version, the build and the vector path, and exit.",
)
def _commands() -> None:
    """Find out what is still possible in a constraint network.

    A FILE is an XCSP, TOML, DIMACS, FlatZinc or UVL model, plain or compressed; - is stdin.

    The exit status is 0 for an answer (unsatisfiable is one), 1 when check finds a violation,
    2 for bad input or usage, 3 when a limit left no answer, and 130 after Ctrl-C.
    """


def run(arguments: Sequence[str] | None = None) -> int:
    """Run one command line, and return its exit status."""
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            return int(_commands.main(arguments, prog_name="arcwise", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show()
        return ExitStatus.BAD_INPUT
    except (click.Abort, KeyboardInterrupt):
        return _fail("interrupted", ExitStatus.INTERRUPTED)
    except (MemoryError, RecursionError) as error:
        return _fail(str(exhausted(error)), ExitStatus.LIMIT)
    except LimitError as error:
        return _fail(str(error), ExitStatus.LIMIT)
    except Error as error:
        return _fail(str(error), ExitStatus.BAD_INPUT)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        return _fail(f"{place}{error.strerror or error}", ExitStatus.BAD_INPUT)


def _show_warning(
    message: object,
    category: object,
    filename: str,
    lineno: int,
    file: Any = None,
    line: Any = None,
) -> None:
    print_error(f"{filename}:{lineno}: warning: {message}")


def _fail(message: str, status: ExitStatus) -> int:
    print_error(message)
    return status


def main() -> NoReturn:
    # A command keeps nearly all that it makes, so looking for garbage seldom pays, and at the
    # exit never does.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # NumPy's idle threads would spin
    status = run()
    gc.freeze()
    sys.exit(status)
