"""The `estimate` command."""

from typing import Any

import click

from distverify._api import estimate as api
from distverify._base.showing import duration
from distverify._cli.display import ProgressBar
from distverify._cli.flags import code_arguments, flags, json_flag, max_weight_flag, take_code
from distverify._cli.output import describe, distance_name, print_json


@click.command()
@max_weight_flag("Stop at this weight. By default, a witness sets the last one.", required=False)
@click.option(
    "--timeout", type=float, metavar="S", default=4.0, help="Sample for so long. The default is 4."
)
@flags("method", "threads", "seed", "sector", "k0", "memory")
@json_flag
@code_arguments
def estimate(as_json: bool, **arguments: Any) -> None:
    """Estimate how long a proof up to each weight would take on this machine."""
    code = take_code(arguments)
    with ProgressBar(arguments["timeout"]) as bar:
        result = api.estimate(code, progress=bar, **arguments)
    if as_json:
        print_json(code, result.to_dict())
        return
    print(describe(code))
    name = distance_name(arguments["sector"])
    if result.costs:
        print(f"{'weight':>6}  {'proves':<9} {'method':<6} time on {result.threads} threads")
    for cost in result.costs:
        proves = f"{name} >= {cost.lower}"
        print(f"{cost.weight:>6}  {proves:<9} {cost.method:<6} {duration(cost.seconds)}")
    if result.upper is not None:
        print(f"{name} <= {result.upper}, by a witness")
    if result.message is not None:
        print(result.message)
