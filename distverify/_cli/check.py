"""The `check` command."""

import json
from collections.abc import Iterator
from functools import partial
from typing import Any

import click

from distverify._api import audit as api
from distverify._base import printable
from distverify._cli.asking import ask, conclude
from distverify._cli.flags import flags, json_flag, take_code
from distverify._cli.inputs import input_options
from distverify._cli.status import REFUTED, UNDECIDED


@click.command()
@click.argument("certificate")
@click.argument("input", required=False)
@click.argument("input_z", required=False)
@click.option(
    "--replay", metavar="N|all", default="16", help="Run so many units again. The default is 16."
)
@click.option("--seed", type=int, metavar="N", help="Fix the sample, which is otherwise random.")
@click.option("--independent", is_flag=True, help="Prove it all again, with a separate checker.")
@click.option("--strict", is_flag=True, help="Exit with 3, and not 0, if only a sample passed.")
@flags("timeout", "threads")
@json_flag
@input_options
def check(certificate: str, replay: str, strict: bool, as_json: bool, **arguments: Any) -> int:
    """Audit CERTIFICATE, and that it is for INPUT if that is given. A failure exits with 1."""
    code = None if arguments["input"] is None else take_code(arguments)
    audit, last = ask(
        partial(api.check, certificate, code),
        replay=int(replay[:30]) if replay.isascii() and replay.isdigit() else replay,
        **{name: arguments[name] for name in ("threads", "seed", "independent", "timeout")},
    )
    print(json.dumps(audit.to_dict()) if as_json else "\n".join(map(printable, _lines(audit))))
    statuses = {"confirmed": 0, "sampled": UNDECIDED if strict else 0, "unchecked": UNDECIDED}
    return conclude(api.STOPS.get(audit.reason), last, statuses.get(audit.status, REFUTED))


def _lines(audit: api.Audit) -> Iterator[str]:
    if audit.status in ("rejected", "damaged"):
        yield f"{audit.status.upper()}: {audit.reason}"
        return
    claim = audit._claim
    yield {
        "confirmed": f"valid: {claim}",
        "sampled": f"no proof, but a sample of {audit.replayed} of its {audit.units} units passed "
        f"(--replay all runs every one); it claims {claim}",
        "unchecked": f"NOT CHECKED: {audit.reason}",
    }[audit.status]
    for title, notes in (("Checked", audit.checked), ("Taken on trust", audit.trusted)):
        yield from (f"{title}:", *(f"  - {note}" for note in notes or ["nothing"]))
