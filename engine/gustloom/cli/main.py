"""The `gustloom` command. Exit 0: done. Exit 1: the run failed or missed an expectation. Exit 2: bad input."""

from __future__ import annotations

import functools
import io
import signal
import sys
from collections.abc import Callable, Sequence
from typing import Annotated, Any

import typer

from gustloom import __version__
from gustloom.cli import authoring, browsing, caching, running
from gustloom.cli.terminal import say, showing_messages
from gustloom.component.registry import tell_each
from gustloom.errors import InputError, ModelError


def _version(wanted: bool) -> None:
    if wanted:
        say(f"gustloom {__version__}")
        raise typer.Exit


def _overview(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Multiphysics workflows on a compiled FMI co-simulation master."""


def _without_tracebacks(command: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(command)
    def guarded(*arguments: Any, **options: Any) -> Any:
        try:
            return command(*arguments, **options)
        except InputError as error:
            say(str(error), error=True)
            if len(error.problems) > 1:
                say(f"{len(error.problems)} mistakes; nothing was run", error=True)
            raise typer.Exit(2) from None
        except KeyboardInterrupt as error:
            say(str(error) or "interrupted", error=True)
        except BrokenPipeError:
            raise
        except (ModelError, OSError) as error:
            say(f"failed: {error}", error=True)
        raise typer.Exit(1)

    return guarded


def build_app() -> typer.Typer:
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback()(_overview)
    for command in (running.run, running.check, browsing.show, browsing.examples, browsing.schema):
        app.command()(command)
    app.command()(caching.cache)
    app.command()(authoring.export)
    app.command()(authoring.convert)
    app.command()(authoring.new)
    app.command("list")(browsing.list_components)
    tell_each("gustloom_commands", app=app)
    for registered in app.registered_commands:
        registered.callback = registered.callback and _without_tracebacks(registered.callback)
    return app


def main(arguments: Sequence[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    if arguments is None:
        # A scheduler's polite kill should leave results as Ctrl-C does.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    with showing_messages():
        build_app()(args=arguments, prog_name="gustloom")
