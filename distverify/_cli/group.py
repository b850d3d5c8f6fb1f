"""Finds a command by name, importing only that one."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module

import click

from distverify._base.version import __version__
from distverify._cli.session import Session
from distverify._cli.status import BAD_INPUT, BROKEN_PIPE, INTERRUPTED

_MODULES = {
    "distance": "bounds",
    "verify": "bounds",
    "codewords": "lists",
    "decode": "lists",
    "estimate": "estimate",
    "spectrum": "spectrum",
    "logicals": "structure",
    "symmetries": "structure",
    "equivalent": "structure",
    "confinement": "structure",
    "batch": "batch",
    "check": "check",
    "export": "export",
    "convert": "convert",
    "exponents": "exponents",
}


@contextmanager
def _own_status_for_a_broken_pipe() -> Iterator[None]:
    """Click would exit with 1, which here means "refuted"."""
    try:
        yield
    except BrokenPipeError:
        raise click.exceptions.Exit(BROKEN_PIPE) from None


class _Commands(click.Group):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _own_status_for_a_broken_pipe():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> object:
        with _own_status_for_a_broken_pipe():
            try:
                return super().invoke(ctx)
            except KeyboardInterrupt:
                ctx.obj.print_after_ctrl_c()
                return INTERRUPTED

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _MODULES:
            return None
        command = getattr(import_module(f"distverify._cli.{_MODULES[cmd_name]}"), cmd_name)
        # Its whole first sentence, which click would cut to one line.
        command.short_help = command.get_short_help_str(limit=sys.maxsize)
        return command


@click.command(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="distverify")
def distverify() -> None:
    """Find and prove the minimum distance of classical codes, quantum codes and circuits.

    Exit status: 0 answered or proved, 1 refuted or rejected, 2 bad input, 3 undecided, 4 another
    failure, 130 interrupted, 141 output cut off.
    """


def run(arguments: Sequence[str] | None, session: Session) -> int:
    try:
        return distverify.main(arguments, "distverify", standalone_mode=False, obj=session) or 0
    except click.ClickException as error:
        error.show()
        return BAD_INPUT
    except click.Abort:
        raise KeyboardInterrupt from None
