"""The `abaque` command: arguments in, one library call, text out."""

import atexit
import errno
import gc
import io
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

import click

from abaque import progress
from abaque.cli.commands import abaque
from abaque.errors import ChartError, ChartWarning

__all__ = ["main", "run"]

_OBJECTS_BETWEEN_COLLECTIONS = 200_000  # imports make many objects and no garbage
_CANNOT_WRITE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO)


def run() -> NoReturn:
    """Run `main` as a process of its own, with settings that suit a short run, and exit with its status."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our matrices are small, and threads only wait for each other
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # it would search every installed package for one
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    status: list[int] = []
    atexit.register(_exit_quickly, status)  # the first to be registered runs last
    try:
        main()
    except SystemExit as end:
        status.append(int(end.code or 0))
        raise


def _exit_quickly(status: list[int]) -> None:
    """Flush the output and end the process at once with `status[0]`, without the slow unloading of libraries.

    If the list is empty, only flush.
    """
    with suppress(OSError, ValueError):  # a closed pipe is left to Python's own exit
        for stream in filter(None, (sys.stdout, sys.stderr)):
            stream.flush()
        if status:
            os._exit(status[0])


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run the command with these arguments, or the process's own; print errors and warnings, and raise SystemExit."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console may have no ³ or α
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ChartWarning)
        try:
            with progress.show_on(sys.stderr):
                status = abaque.main(arguments, "abaque", standalone_mode=False)
        except click.exceptions.NoArgsIsHelpError as error:
            click.echo(error.format_message())
            sys.exit(0)
        except (ChartError, click.ClickException) as error:
            click.echo(f"abaque: {ChartError(_message(error))}", err=True)
            sys.exit(2)
        except OSError as error:
            if error.errno not in _CANNOT_WRITE:
                raise
            _discard_output()
            cause = str(error.strerror).lower()
            click.echo(f"abaque: the output is incomplete: {cause}; make room, or send it elsewhere", err=True)
            sys.exit(2)
        except MemoryError:
            click.echo("abaque: there is not enough memory; give a smaller table, or save it as CSV", err=True)
            sys.exit(2)
        except click.Abort:
            sys.exit(130)
    for warning in caught:
        if warning.category is ChartWarning:
            click.echo(f"warning: {warning.message}", err=True)
    sys.exit(status or 0)


def _discard_output() -> None:
    """Send what is left of standard output to nowhere, so that Python does not fail on it a second time at exit."""
    with suppress(OSError, ValueError), Path(os.devnull).open("wb") as nowhere:
        os.dup2(nowhere.fileno(), sys.stdout.fileno())


def _message(error: Exception) -> str:
    """Return the one line that the user sees for an error of ours or of click's."""
    if isinstance(error, click.MissingParameter) and error.param and error.param.name == "output":
        return "no file to write; name one with -o or --output, as in -o chart.pdf"
    if isinstance(error, click.UsageError) and error.ctx:
        return f"{error.format_message()} See `{error.ctx.command_path} --help`."
    return error.format_message() if isinstance(error, click.ClickException) else str(error)
