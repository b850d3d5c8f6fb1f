"""The `check` command."""

from __future__ import annotations

import json
from typing import Any

import click

from distverify._api import audit as api
from distverify._cli.flags import flags, json_flag, take_code
from distverify._cli.inputs import input_options
from distverify._cli.status import REFUTED
from distverify._messages import printable


@click.command()
@click.argument("certificate")
@click.argument("input", required=False)
@click.argument("input_z", required=False)
@click.option("--replay", metavar="N|all", default="16", help="Units to run again. Default: 16.")
@click.option("--seed", type=int, metavar="N", help="Fixes the sample. Default: unpredictable.")
@flags("threads")
@json_flag
@input_options
def check(certificate: str, replay: str, as_json: bool, **arguments: Any) -> int:
    """Audit CERTIFICATE, and that it is for INPUT if that is given. Exits with 1 if it fails."""
    audit = api.check(
        certificate,
        None if arguments["input"] is None else take_code(arguments),
        replay=int(replay[:30]) if replay.isascii() and replay.isdigit() else replay,
        threads=arguments["threads"],
        seed=arguments["seed"],
    )
    if as_json:
        print(json.dumps(audit.to_dict()))
        return 0 if audit.valid else REFUTED
    if not audit.valid:
        print(printable(f"REJECTED: {audit.reason}"))
        return REFUTED
    if audit.lower is None:
        print("valid: no word exists")
    else:
        print(f"valid: {audit.lower} <= d" + (f" <= {audit.upper}" if audit.upper else ""))
    for title, notes in (("Checked", audit.checked), ("Taken on trust", audit.trusted)):
        print(f"{title}:", *(f"  - {note}" for note in notes or ["nothing"]), sep="\n")
    return 0
