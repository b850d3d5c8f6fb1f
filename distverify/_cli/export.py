"""The `export` command."""

import click

from distverify._api import export as api
from distverify._cli.flags import flags
from distverify._cli.output import note
from distverify._cli.session import current_session
from distverify._cli.status import UNDECIDED


@click.command()
@click.argument("certificate")
@click.option(
    "--as",
    "form",
    type=click.Choice(api.FORMS, case_sensitive=False),
    required=True,
    help="Write a folder with the claim and its checker, or an entry for the qLDPC leaderboard.",
)
@click.option("-o", "--output", metavar="PATH", required=True, help="Write this folder or file.")
@flags("timeout")
def export(certificate: str, form: str, output: str, timeout: float | None) -> int:
    """Write CERTIFICATE in a form that others can check."""
    try:
        api.export(certificate, output, form, timeout=current_session().seconds_left())
    except TimeoutError as error:
        note(f"{error}; run it with a longer --timeout")
        return UNDECIDED
    return 0
