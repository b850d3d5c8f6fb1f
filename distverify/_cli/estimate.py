"""The `estimate` command."""

from typing import Any

import click

from distverify._api import estimate as api
from distverify._base.showing import duration
from distverify._cli.asking import ask
from distverify._cli.flags import code_arguments, flags, json_flag, max_weight_flag, take_code
from distverify._cli.output import describe, distance_name, print_json
from distverify._cli.session import current_session
from distverify._cli.status import INTERRUPTED


@click.command()
@max_weight_flag("Stop at this weight. By default, a witness sets the last one.", required=False)
@flags("timeout", "method", "threads", "seed", "sector", "k0", "memory")
@json_flag
@code_arguments
def estimate(as_json: bool, **arguments: Any) -> int:
    """Estimate how long a proof up to each weight would take on this machine.

    Without --timeout, it samples for 4 seconds after reading INPUT.
    """
    code = take_code(arguments)
    del arguments["timeout"]  # `ask` gives what is left of one that was set
    result, _ = ask(api.estimate, code, **arguments)
    status = INTERRUPTED if current_session().was_interrupted else 0
    if as_json:
        print_json(code, result.to_dict())
        return status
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
    return status
