"""The `export` command."""

import click

from distverify._api import export as api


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
def export(certificate: str, form: str, output: str) -> None:
    """Write CERTIFICATE in a form that others can check."""
    api.export(certificate, output, form)
