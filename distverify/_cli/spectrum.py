"""The `spectrum` command."""

from typing import Any

import click

from distverify._api import spectrum as api
from distverify._cli.asking import ask, conclude
from distverify._cli.flags import code_arguments, flags, json_flag, take_code
from distverify._cli.output import describe, print_json


@click.command()
@click.option(
    "--extra", type=int, default=0, metavar="N", help="Count N weights above the distance too."
)
@click.option(
    "--top", type=click.IntRange(0), default=10, metavar="N",
    help="Print N gates and ticks of a circuit. With 0, none are looked for. The default is 10.",
)  # fmt: skip
@click.option(
    "--data-qubits", metavar="LIST",
    help="A circuit's data qubits, such as 0-24,30, for marking hooks. The default is a guess.",
)  # fmt: skip
@flags("timeout", "threads", "seed", "sector", "observable", "memory")
@json_flag
@code_arguments
def spectrum(as_json: bool, top: int, **arguments: Any) -> int:
    """Count the lightest words of INPUT, and for a circuit rank the gates to blame."""
    code = take_code(arguments)
    found, last = ask(api.spectrum, code, blame=top > 0, **arguments)
    if as_json:
        print_json(code, found.to_dict())
    else:
        print(describe(code), *found._lines(top), sep="\n")
    return conclude(found.stopped, last)
