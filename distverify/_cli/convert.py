"""The `convert` command."""

import os
from typing import Any

import click

from distverify._base import InputError
from distverify._base.paths import check_distinct
from distverify._cli.flags import flags
from distverify._cli.inputs import input_files, input_options, read_input
from distverify._cli.output import describe
from distverify._cli.session import current_session
from distverify._io.save import FORMATS, save


@click.command()
@click.argument("first", metavar="INPUT")
@click.argument("second", metavar="[INPUT_Z]", required=False)
@click.option("-o", "--output", default="-", help="Write this file, and not standard output.")
@click.option("--output-z", help="Write Hz or the observables here, in a format of one matrix.")
@click.option(
    "--to",
    type=click.Choice(FORMATS, case_sensitive=False),
    help="Write this format. By default, the output's ending tells.",
)
@flags("timeout")
@input_options
def convert(
    first: str,
    second: str | None,
    output: str,
    output_z: str | None,
    to: str | None,
    timeout: float | None,
    **options: Any,
) -> None:
    """Write a code in another format.

    INPUT is a file or a built-in name; two files are Hx and Hz.
    """
    if output == "-" and (
        to is None or (second not in (None, "-") and not os.path.exists(second or ""))
    ):
        raise InputError(
            "name the file to write with -o, or give --to FORMAT for standard output; a second "
            "file without -o is read as Hz"
        )
    outputs = {"--output": output, "--output-z": output_z}
    files = {flag: path for flag, path in outputs.items() if path != "-"}
    check_distinct(files, input_files(first, second))
    session = current_session()
    with session.reading(first, second):
        code = read_input(first, second, **options)
    with session.step(f"writing {output}") as bar:
        if "-" in (output, output_z):
            bar.close()
        save(code, output, to, path_z=output_z)
    click.echo(describe(code), err=True)
