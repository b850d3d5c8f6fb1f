"""The `logicals`, `symmetries`, `equivalent` and `confinement` commands."""

import json
import sys
from typing import Any

import click

from distverify._api import confinement as profiles
from distverify._api import logicals as least
from distverify._api import symmetries as groups
from distverify._base import InputError
from distverify._cli.asking import ask, conclude
from distverify._cli.flags import (
    code_arguments,
    flags,
    json_flag,
    max_weight_flag,
    take_code,
    take_input_options,
)
from distverify._cli.inputs import input_options, read_input
from distverify._cli.output import describe, print_json
from distverify._cli.session import current_session
from distverify._cli.status import REFUTED, UNDECIDED
from distverify._io.words import describe_word


@click.command()
@flags("timeout", "threads", "seed", "sector")
@json_flag
@code_arguments
def logicals(as_json: bool, **arguments: Any) -> int:
    """Find a basis of the logical operators of INPUT, of least total weight."""
    code = take_code(arguments)
    basis, last = ask(least.logicals, code, **arguments)
    if as_json:
        print_json(code, basis.to_dict())
    else:
        print(describe(code), basis._headline(), sep="\n")
        for word in basis.words:
            print(f"weight {word.weight}: {describe_word(word)}")
    return conclude(basis.stopped, last)


@click.command()
@flags("timeout", "threads")
@json_flag
@code_arguments
def symmetries(as_json: bool, **arguments: Any) -> int:
    """Find the permutations of the positions that keep INPUT, and how many there are."""
    code = take_code(arguments)
    group, last = ask(groups.symmetries, code, **arguments)
    # An order may be a factorial of thousands of digits.
    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        if as_json:
            print_json(code, group.to_dict())
        else:
            print(describe(code), group._summary(str(group.order)), sep="\n")
            sys.stdout.writelines(groups.cycles(image) + "\n" for image in group.generators)
    finally:
        sys.set_int_max_str_digits(limit)
    return conclude(group.stopped, last)


@click.command()
@click.argument("inputs", nargs=-1, required=True, metavar="A B")
@flags("timeout", "threads")
@json_flag
@input_options
def equivalent(inputs: tuple[str, ...], as_json: bool, **arguments: Any) -> int:
    """Decide whether a permutation turns code A into code B. Four files are two Hx and Hz pairs."""
    if len(inputs) not in (2, 4):
        raise InputError(
            f"give two codes, or two pairs of Hx and Hz files, not {len(inputs)} inputs"
        )
    options, half = take_input_options(arguments), len(inputs) // 2
    with current_session().reading(*inputs):
        codes = [read_input(*names, **options) for names in (inputs[:half], inputs[half:])]
    answer, last = ask(groups.equivalent, *codes, **arguments)
    if as_json:
        print(json.dumps(answer.to_dict() | {"read": list(map(describe, codes))}))
    else:
        detail = answer.reason or " ".join(map(str, answer.permutation or ()))
        print(*map(describe, codes), f"{answer.status}: {detail}", sep="\n")
    status = {"different": REFUTED, "undecided": UNDECIDED}.get(answer.status, 0)
    return conclude(answer.reason, last, status)


@click.command()
@max_weight_flag("Grow clusters up to this weight.")
@flags("timeout", "threads", "sector")
@json_flag
@code_arguments
def confinement(as_json: bool, **arguments: Any) -> int:
    """Find how few checks of INPUT a connected error of each weight can trip."""
    code = take_code(arguments)
    answer, last = ask(profiles.confinement, code, **arguments)
    if as_json:
        print_json(code, answer.to_dict())
    else:
        print(f"{describe(code)}\nconfinement: {answer._headline()}")
    return conclude(answer.stopped, last)
