"""Finds a command by name, importing only that one."""

from __future__ import annotations

from collections.abc import Sequence
from importlib import import_module

import click

from distverify._cli.status import BAD_INPUT
from distverify._version import __version__

_MODULES = {
    "distance": "bounds",
    "verify": "bounds",
    "codewords": "lists",
    "decode": "lists",
    "estimate": "estimate",
    "batch": "batch",
    "check": "check",
    "convert": "convert",
    "exponents": "exponents",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _MODULES:
            return None
        return getattr(import_module(f"distverify._cli.{_MODULES[cmd_name]}"), cmd_name)


@click.command(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="distverify")
def distverify() -> None:
    """Find and prove the minimum distance of classical codes, quantum codes and circuits.

    Exit status: 0 answered or proved, 1 refuted, 2 bad input, 3 undecided, 130 interrupted.
    """


def run(arguments: Sequence[str] | None) -> int:
    try:
        return distverify.main(arguments, "distverify", standalone_mode=False) or 0
    except click.ClickException as error:
        error.show()
        return BAD_INPUT
    except click.Abort:
        raise KeyboardInterrupt from None
