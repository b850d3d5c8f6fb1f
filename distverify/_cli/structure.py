"""The `logicals`, `symmetries`, `equivalent` and `confinement` commands."""

import json
import sys
from collections.abc import Sequence
from typing import Any

import click

from distverify._api import confinement as profiles
from distverify._api import logicals as least
from distverify._api import symmetries as groups
from distverify._base import InputError
from distverify._cli.flags import code_arguments, flags, json_flag, take_code, take_input_options
from distverify._cli.inputs import input_options, read_input
from distverify._cli.output import describe, print_json
from distverify._cli.status import REFUTED, UNDECIDED
from distverify._io.words import describe_word


@click.command()
@flags("timeout", "threads", "seed", "sector")
@json_flag
@code_arguments
def logicals(as_json: bool, **arguments: Any) -> None:
    """Find a basis of the logical operators of INPUT, of least total weight."""
    code = take_code(arguments)
    basis = least.logicals(code, **arguments)
    if as_json:
        return print_json(code, basis.to_dict())
    verdict = "proved least" if basis.proved else f"NOT PROVED least: {basis.stopped}"
    print(describe(code))
    print(f"{len(basis.words)} words of total weight {sum(basis.weights)}  [{verdict}]")
    for word in basis.words:
        print(f"weight {word.weight}: {describe_word(word)}")


def _cycles(image: Sequence[int]) -> str:
    left, text = dict(enumerate(image)), []
    for start in range(len(image)):
        cycle, point = [], start
        while point in left:
            cycle.append(str(point))
            point = left.pop(point)
        text += [f"({' '.join(cycle)})"] * (len(cycle) > 1)
    return "".join(text)


@click.command()
@flags("timeout", "threads")
@json_flag
@code_arguments
def symmetries(as_json: bool, **arguments: Any) -> None:
    """Find the permutations of the positions that keep INPUT, and how many there are."""
    code = take_code(arguments)
    group = groups.symmetries(code, **arguments)
    # An order may be a factorial of thousands of digits.
    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        if as_json:
            return print_json(code, group.to_dict())
        order = f"{group.order}" if group.complete else f"at least {group.order}"
    finally:
        sys.set_int_max_str_digits(limit)
    verdict = "proved" if group.complete else f"INCOMPLETE: {group.stopped}"
    print(f"{describe(code)}\norder {order}  [{verdict}]")
    sys.stdout.writelines(_cycles(image) + "\n" for image in group.generators)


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
    reading, half = take_input_options(arguments), len(inputs) // 2
    codes = [read_input(*names, **reading) for names in (inputs[:half], inputs[half:])]
    answer = groups.equivalent(codes[0], codes[1], **arguments)
    if as_json:
        print(json.dumps(answer.to_dict() | {"read": list(map(describe, codes))}))
    else:
        detail = answer.reason or " ".join(map(str, answer.permutation or ()))
        print(*map(describe, codes), f"{answer.status}: {detail}", sep="\n")
    return {"different": REFUTED, "undecided": UNDECIDED}.get(answer.status, 0)


@click.command()
@click.option("--max-weight", type=int, metavar="W", required=True)
@flags("timeout", "threads", "sector")
@json_flag
@code_arguments
def confinement(as_json: bool, **arguments: Any) -> None:
    """Find how few checks of INPUT a connected error of each weight can trip."""
    code = take_code(arguments)
    answer = profiles.confinement(code, **arguments)
    if as_json:
        return print_json(code, answer.to_dict())
    profile = ",".join("-" if least is None else str(least) for least in answer.profile)
    ending = "" if answer.complete else f"  [INCOMPLETE: {answer.stopped}]"
    print(f"{describe(code)}\nconfinement: {profile}{ending}")
