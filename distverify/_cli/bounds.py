"""The `distance` and `verify` commands."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

import click

from distverify._api import distance as api
from distverify._base import InputError, printable
from distverify._base.paths import check_distinct, check_no_stored_work, check_writable, is_stream
from distverify._base.showing import duration
from distverify._cli.advice import after_a_search
from distverify._cli.asking import ask
from distverify._cli.flags import code_arguments, flags, json_flag, take_code
from distverify._cli.inputs import Command, input_files
from distverify._cli.output import describe, distance_name, note, print_json, warn
from distverify._cli.session import current_session
from distverify._cli.status import INTERRUPTED, REFUTED, UNDECIDED
from distverify._codes import ClassicalCode, Code, ErrorModel, SubsystemCode
from distverify._io.words import describe_word, save_words
from distverify._search.results import (
    Bracket,
    Progress,
    Result,
    Verdict,
    bound_name,
    describe_bounds,
)
from distverify._sectors.find import changes_made
from distverify._sectors.observable import observable_name

_NO_PROGRESS = Progress(1, None, 0.0, "")


def _search_flags(command: Command) -> Command:
    decorators = [
        flags("method", "timeout", "threads", "seed"),
        json_flag,
        flags("sector", "observable", "k0", "memory", "failure-probability", "backend"),
        click.option("--explain", is_flag=True, help="Name the gate behind each error."),
        click.option("--witness", metavar="FILE", help="Write the witness to this file."),
        flags("words-as"),
        click.option("--plot", metavar="FILE", help="Draw the witness in a .png, .pdf or .svg."),
        click.option(
            "--checkpoint", metavar="FILE", help="Save finished work here, and resume it."
        ),
        click.option("--certificate", metavar="FILE", help="Write a proof that `check` can audit."),
        click.option(
            "--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers."
        ),
        code_arguments,
    ]
    for decorate in reversed(decorators):
        command = decorate(command)
    return command


@click.command()
@click.option("--target", type=int, metavar="D", help="Stop at a witness this light.")
@_search_flags
def distance(**arguments: Any) -> int:
    """Find and prove the distance of INPUT: a file, a built-in name, or Hx and Hz files."""
    return _search(api.distance, arguments)


@click.command()
@click.option("--at-least", type=int, metavar="D", required=True, help="Decide the claim d >= D.")
@_search_flags
def verify(**arguments: Any) -> int:
    """Prove or refute that the distance of INPUT is at least D."""
    return _search(api.verify, arguments)


@contextmanager
def _connection(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'distverify[dask]'") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(printable(f"cannot reach the scheduler {address}: {error}")) from None
    with client:
        yield client


class _Watcher:
    """Keeps the bracket so far at hand, and says when a cluster has nobody to do the work."""

    def __init__(self, client: Any, arguments: dict[str, Any]) -> None:
        self.client, self.arguments, self.session = client, arguments, current_session()
        self.had_workers, self.next_look = True, 0.0

    def __call__(self, progress: Progress) -> None:
        self.session.bar(progress)
        if self.arguments["certificate"] is not None:
            self.session.hold()  # hours of work may wait to be written
        else:
            _know(_so_far(self.arguments, progress))
        if self.client is not None and progress.seconds >= self.next_look:
            from distverify._dask.remote import threads_of_workers

            has_workers = threads_of_workers(self.client) != {}
            self.next_look = progress.seconds + 2
            if self.had_workers and not has_workers:
                with self.session.bar.hidden():
                    warn("the scheduler has no workers; long steps will wait for one to join")
            self.had_workers = has_workers


def _so_far(arguments: dict[str, Any], progress: Progress) -> Result:
    """What is known of a search that has not returned."""
    witness = progress._witness
    bracket = Bracket(progress.lower, witness.weight if witness else None, witness)
    sector, observable, at_least = map(arguments.get, ("sector", "observable", "at_least"))
    known = vars(bracket) | {key: current_session().fields[key] for key in ("n", "k", "q")}
    if sector == "both":
        # The witness is of one of them, but the lower bound holds for each.
        known["sectors"] = dict.fromkeys("XZ", Bracket(progress.lower, None, None))
        known["_least_of_both"] = distance_name(sector)
    elif sector is not None:
        known["sectors"] = {sector: bracket}
    known |= {"observable": observable_name(observable), "seconds": progress.seconds}
    return Result(**known) if at_least is None else Verdict(**known, at_least=at_least)


def _know(result: Result) -> None:
    session = current_session()
    lines = [session.fields["read"], str(result), *_witness_line(result), ""]
    if lines[0] is None:
        # Of an input that is unread, not even d >= 1 is proved.
        claim = {"status": "undecided"} if isinstance(result, Verdict) else {}
        session.know("", UNDECIDED if claim else 0, **result.to_dict() | claim)
    else:
        session.know("\n".join(lines), _status(result), **result.to_dict())


def _status(result: Result) -> int:
    if result.stopped == "interrupted":
        return INTERRUPTED
    status = result.status if isinstance(result, Verdict) else "proved"
    return {"proved": 0, "refuted": REFUTED, "undecided": UNDECIDED}[status]


def _check_outputs(
    arguments: dict[str, Any], witness_path: str | None, picture: str | None
) -> None:
    outputs = {f"--{name}": arguments[name] for name in ("checkpoint", "certificate")}
    others = input_files(arguments["input"], arguments["input_z"])
    if witness_path is not None and not is_stream(witness_path):
        outputs["--witness"] = witness_path
    check_distinct(outputs | {"--plot": picture}, others | {"standard output": 1})
    if witness_path is not None:
        check_writable(witness_path)
        check_no_stored_work(witness_path)
    if picture is not None:
        from distverify._pictures.canvas import check_picture_file

        check_picture_file(picture)


def _draw(code: Code, result: Result, path: str) -> None:
    """A search that has no witness has still answered, so that is only a warning."""
    from distverify._api.plot import plot, why_no_witness
    from distverify._pictures.canvas import save_picture

    if result.witness is None:
        return warn(f"{path} was not written, as {why_no_witness(result)}")
    with current_session().step(f"drawing {path}"):
        save_picture(plot(code, result), path)


def _search(function: Callable[..., Result], arguments: dict[str, Any]) -> int:
    as_json, explain, witness_path, words_as, picture, address = map(
        arguments.pop, ("as_json", "explain", "witness", "words_as", "plot", "scheduler")
    )
    _know(_so_far(arguments, _NO_PROGRESS))
    _check_outputs(arguments, witness_path, picture)
    code = take_code(arguments)
    _know(_so_far(arguments, _NO_PROGRESS))
    if explain:
        if not isinstance(code, ErrorModel):
            raise InputError("--explain needs a Stim circuit")
        code.explain([])

    def search(timeout: float | None, **others: Any) -> Result:
        if timeout is not None and (explain or picture is not None):
            timeout -= min(timeout / 2, 1 + timeout / 50)  # those must end within the limit too
        with _connection(address) as client:
            others["progress"] = _Watcher(client, arguments)
            _know(result := function(code, timeout=timeout, client=client, **others))
        return result

    result, last = ask(search, **arguments)
    try:
        _print_result(code, result, as_json, explain)
    finally:
        # Even if nobody reads the output.
        if witness_path is not None and result.witness is not None:
            save_words(result.witness, witness_path, words_as, n=code.n)
        if picture is not None:
            _draw(code, result, picture)
    if _is_cut_short(result, arguments):
        advice = after_a_search(result, last, arguments["method"], arguments["checkpoint"])
        (note if as_json else print)(advice)
    return _status(result)


def _is_cut_short(result: Result, arguments: dict[str, Any]) -> bool:
    """The time may also end after the answer, while k is computed."""
    if result.stopped is None or result.lower is None:
        return False
    if isinstance(result, Verdict):
        return result.status == "undecided"
    wanted = result.sectors.values() if arguments["sector"] == "both" else ()
    return not all(bracket.exact for bracket in (result, *wanted))


def _print_result(code: Code, result: Result, as_json: bool, explain: bool) -> None:
    session, faults, failure = current_session(), [], None
    _know(result)
    if explain and isinstance(code, ErrorModel) and result.witness is not None:
        try:
            with session.step("explaining the witness"):
                faults = code.explain(result.witness.support)
        except InputError as error:
            failure = f"the witness cannot be explained: {error}"
    session.hold()
    if as_json:
        explanation = {"explanation": [asdict(fault) for fault in faults]} if explain else {}
        print_json(code, result.to_dict() | explanation)
    else:
        print(*_lines(code, result), *(printable(f"  {f}") for f in faults), sep="\n")
    sys.stdout.flush()
    if failure is not None:
        warn(failure)
    if result.lower is None and result.k == 0 and not isinstance(code, ErrorModel):
        warn(_k0_warning(code, result))


def _k0_warning(code: Code, result: Result) -> str:
    claim = ", so any claim holds" if isinstance(result, Verdict) else ""
    shapes = [matrix.shape for matrix in code._matrices().values()]
    if code._reading_notes and all(rows > columns for rows, columns in shapes):
        hint = "it has more rows than columns, so --transpose may be missing, or not be needed"
    elif isinstance(code, (ClassicalCode, SubsystemCode)):
        hint = "check that it was read as you meant"
    else:
        hint = "--k0 stabilizer gives the distance of code tables"
    return f"k = 0 as read{claim}; {hint}"


def _lines(code: Code, result: Result) -> Iterator[str]:
    yield describe(code)
    notes = [result.stopped or ("proved" if result.exact else ""), duration(result.seconds)]
    yield f"{result}  [{', '.join(filter(None, [*notes, *result.methods]))}]"
    if len(set(result.sectors.values())) > 1:
        for name, sector in result.sectors.items():
            yield describe_bounds(sector.lower, sector.upper, bound_name(name, result.observable))
    # The first line has said how the code was changed.
    message = (result.message or "").removeprefix(changes_made(code) or "").lstrip("; ")
    if message and result.lower is not None:
        yield message
    if result.confidence is not None:
        yield (
            f"not proved: a lighter word would have escaped {result.confidence.trials} random "
            f"windows with a probability of at most {result.confidence.failure_probability:.2g}"
        )
    yield from _witness_line(result)


def _witness_line(result: Result) -> Iterator[str]:
    if result.witness is not None:
        yield f"witness: {describe_word(result.witness)}"
