"""The `check` command."""

import json
from collections.abc import Iterator
from typing import Any

import click

from distverify._api import audit as api
from distverify._base import printable
from distverify._cli.display import describe_progress, live_line
from distverify._cli.flags import flags, json_flag, take_code
from distverify._cli.inputs import input_options
from distverify._cli.status import REFUTED, UNDECIDED


@click.command()
@click.argument("certificate")
@click.argument("input", required=False)
@click.argument("input_z", required=False)
@click.option("--replay", metavar="N|all", default="16", help="Units to run again. Default: 16.")
@click.option("--seed", type=int, metavar="N", help="Fixes the sample. Default: unpredictable.")
@click.option("--independent", is_flag=True, help="Prove it all again, with a separate checker.")
@flags("timeout", "threads")
@json_flag
@input_options
def check(certificate: str, replay: str, as_json: bool, **arguments: Any) -> int:
    """Audit CERTIFICATE, and that it is for INPUT if that is given. Exits with 1 if it fails."""
    with live_line() as show:
        audit = api.check(
            certificate,
            None if arguments["input"] is None else take_code(arguments),
            replay=int(replay[:30]) if replay.isascii() and replay.isdigit() else replay,
            progress=show and (lambda now: show(f"checking {describe_progress(now)}")),
            **{name: arguments[name] for name in ("threads", "seed", "independent", "timeout")},
        )
    print(json.dumps(audit.to_dict()) if as_json else "\n".join(_lines(audit)))
    return {"rejected": REFUTED, "unchecked": UNDECIDED}.get(audit.status, 0)


def _lines(audit: api.Audit) -> Iterator[str]:
    if audit.status == "rejected":
        yield printable(f"REJECTED: {audit.reason}")
        return
    name = f"d{audit.sector or ''}"
    claim = f"{audit.lower} <= {name}" + (f" <= {audit.upper}" if audit.upper else "")
    if audit.lower is None:
        claim = f"no {audit.sector + ' ' if audit.sector else ''}word exists"
    yield {
        "confirmed": f"valid: {claim}",
        "sampled": f"no proof, but a sample of {audit.replayed} of its {audit.units} units passed "
        f"(--replay all runs every one); it claims {claim}",
        "unchecked": f"NOT CHECKED: {audit.reason}",
    }[audit.status]
    for title, notes in (("Checked", audit.checked), ("Taken on trust", audit.trusted)):
        yield from (f"{title}:", *(f"  - {note}" for note in notes or ["nothing"]))
