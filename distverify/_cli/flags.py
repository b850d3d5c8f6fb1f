"""The flags that several commands share."""

import re
from collections.abc import Callable
from typing import Any

import click

from distverify._base import InputError
from distverify._cli.inputs import INPUT_OPTIONS, Command, input_options, read_input
from distverify._cli.output import about
from distverify._cli.session import current_session
from distverify._codes import Code
from distverify._io.words import WORD_FORMATS
from distverify._search.options import (
    BACKENDS,
    DEFAULT_FAILURE_PROBABILITY,
    K0_CONVENTIONS,
    SECTORS,
)
from distverify._techniques.registry import METHODS


def _choice(choices: tuple[str, ...]) -> Any:
    return click.Choice(choices, case_sensitive=False)


def _observable(text: str) -> int | list[int] | str:
    """An index, a vector [X|Z] with commas, or a Pauli string."""
    if index := re.fullmatch(r"[Ll]?(-?[0-9]{1,18})", text):
        return int(index[1])
    is_vector = re.fullmatch(r"[0-9]{1,9}([,|][0-9]{1,9})+", text)
    return list(map(int, re.split("[,|]", text))) if is_vector else text


def _start_clock(context: click.Context, _: object, timeout: float | None) -> float | None:
    if not (timeout is None or timeout >= 0):
        raise InputError(f"timeout must be a number of seconds, at least 0, not {timeout}")
    # The limit of a batch is for each of its codes.
    limit = None if (command := context.command.name) == "batch" else timeout
    current_session().begin(command, bool(context.params.get("as_json")), limit)
    return timeout


def _start_log(context: click.Context, _: object, verbosity: int) -> None:
    if verbosity:
        context.with_resource(current_session().logging(verbosity))


_FLAGS: dict[str, dict[str, Any]] = {
    "method": {
        "type": _choice(("auto", *METHODS)),
        "default": "auto",
        "help": "Search with this method. By default, auto takes the cheapest at each step.",
    },
    "timeout": {
        "type": float,
        "metavar": "S",
        "callback": _start_clock,
        "help": "End after so many seconds, reading included, with the answer so far.",
    },
    "verbose": {
        "count": True,
        "callback": _start_log,
        "expose_value": False,
        "help": "Say on standard error what is tried and found. Give it twice for more.",
    },
    "threads": {
        "type": int,
        "metavar": "N",
        "help": "Run on so many threads. The default is the CPUs that this process may use.",
    },
    "seed": {"type": int, "metavar": "N", "default": 0, "help": "Seed the random searches."},
    "backend": {
        "type": _choice(BACKENDS),
        "default": "fast",
        "help": "Run the compiled kernels, which is the default, or their twins in pure Python.",
    },
    "sector": {
        "type": _choice(SECTORS),
        "help": "Keep to the operators made of one Pauli, or treat both X and Z in full.",
    },
    "observable": {
        "type": _observable,
        "metavar": "I",
        "help": "Keep to words that flip a model's observable I, or an operator such as Z0*Z1*Z2.",
    },
    "k0": {
        "type": _choice(K0_CONVENTIONS),
        "default": "none",
        "help": "At k = 0, give no distance, or the least weight of a stabilizer as tables do.",
    },
    "memory": {
        "metavar": "SIZE",
        "default": "1GB",
        "help": "Let search tables take so much memory. The default is 1GB.",
    },
    "failure-probability": {
        "type": float,
        "metavar": "P",
        "default": DEFAULT_FAILURE_PROBABILITY,
        "help": "Let method cs miss a word with this probability. The default is 1e-9.",
    },
    "words-as": {
        "type": _choice(WORD_FORMATS),
        "default": "text",
        "help": "Write words in this form. The default is text.",
    },
}


def flags(*names: str) -> Callable[[Command], Command]:
    """A command that takes --threads searches, and so takes --verbose too."""

    def decorate(command: Command) -> Command:
        for name in reversed(names + ("verbose",) * ("threads" in names)):
            command = click.option(f"--{name}", **_FLAGS[name])(command)
        return command

    return decorate


def max_weight_flag(help: str, required: bool = True) -> Callable[[Command], Command]:
    return click.option("--max-weight", type=int, metavar="W", required=required, help=help)


# Eager, so that --timeout knows what to print.
json_flag = click.option(
    "--json", "as_json", is_flag=True, is_eager=True, help="Print one JSON object."
)


def code_arguments(command: Command) -> Command:
    command = click.argument("input_z", required=False)(input_options(command))
    return click.argument("input")(command)


def take_input_options(arguments: dict[str, Any]) -> dict[str, Any]:
    return {name: arguments.pop(name) for name in INPUT_OPTIONS}


def take_code(arguments: dict[str, Any]) -> Code:
    """Read the code, and remove from the arguments those that describe it."""
    names = arguments.pop("input"), arguments.pop("input_z")
    session = current_session()
    with session.reading(*names):
        code = read_input(*names, **take_input_options(arguments))
        fields = about(code)
    session.know(fields["read"] + "\n", **fields)
    return code
