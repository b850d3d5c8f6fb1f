"""The `codewords` and `decode` commands."""

import json
import re
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from time import perf_counter
from typing import Any

import click

from distverify._api import codewords as listing
from distverify._api import decoding
from distverify._base import InputError, Word, quote
from distverify._cli.asking import conclude
from distverify._cli.flags import code_arguments, flags, json_flag, max_weight_flag, take_code
from distverify._cli.output import describe, print_json
from distverify._cli.session import GRACE, Session, current_session
from distverify._codes import Code
from distverify._io.words import describe_word, format_words

_UNBUFFERED_LINES, _LINES_AT_ONCE = 1000, 256
_shared_flags = flags(
    "method", "timeout", "threads", "seed", "sector", "memory", "failure-probability", "backend"
)
_max_weight = max_weight_flag("List everything up to this weight.")


class _Tally:
    """Counts words as they pass, and notes what cut the list short."""

    def __init__(self) -> None:
        self.counts: Counter[int] = Counter()
        self.stopped: str | None = None
        self.started = perf_counter()

    @contextmanager
    def noting_a_stop(self) -> Iterator[None]:
        try:
            yield
        except TimeoutError:
            self.stopped = "timeout"
        except KeyboardInterrupt:
            self.stopped = "interrupted"

    def of(self, words: Iterable[Word]) -> Iterator[Word]:
        # Words that have been found can take longer to print than the limit allows.
        latest = current_session().deadline + GRACE / 3
        with self.noting_a_stop():
            for word in words:
                if perf_counter() > latest:
                    raise TimeoutError
                self.counts[word.weight] += 1
                yield word

    def fields(self) -> dict[str, Any]:
        return {
            "counts": dict(sorted(self.counts.items())),
            "complete": self.stopped is None,
            "stopped": self.stopped,
            "seconds": perf_counter() - self.started,
        }

    def summary(self, code: Code, noun: str) -> str:
        counts = ", ".join(f"{n} of weight {weight}" for weight, n in sorted(self.counts.items()))
        ending = f" (INCOMPLETE: {self.stopped})" if self.stopped else ""
        return f"{describe(code)}\n{self.counts.total()} {noun}{counts and ': '}{counts}{ending}"


def _stream(pieces: Iterable[str], tally: _Tally, session: Session) -> None:
    """Whole pieces, so that the output can be closed properly wherever it is cut off."""
    waiting: list[str] = []

    def write() -> None:
        session.hold()
        text, waiting[:] = "".join(waiting), []
        session.json_opening = "], "
        session.fields.pop("words", None)
        with session.bar.hidden() if is_terminal else nullcontext():
            print(text, end="", flush=True)
        session.know("", counts=tally.fields()["counts"])

    is_terminal = sys.stdout.isatty()
    with tally.noting_a_stop():
        for number, piece in enumerate(pieces):
            waiting.append(piece)
            # The first ones show at once, even through a pipe.
            if is_terminal or number < _UNBUFFERED_LINES or len(waiting) == _LINES_AT_ONCE:
                write()
    if waiting:
        write()


def _json_pieces(words: Iterable[Word]) -> Iterator[str]:
    """The start of an object. The words come first, so that none need be held."""
    ending = "\n" * sys.stdout.isatty()  # the bar needs a line of its own
    for number, word in enumerate(words):
        yield (", " if number else '{"words": [') + json.dumps(word.to_dict()) + ending


@click.command()
@_max_weight
@click.option("--irreducible", is_flag=True, help="Leave out sums of two disjoint words.")
@click.option("--count", is_flag=True, help="Print the counts by weight, and not the words.")
@flags("words-as")
@json_flag
@_shared_flags
@code_arguments
def codewords(count: bool, words_as: str, as_json: bool, **arguments: Any) -> int:
    """List the codewords, or non-trivial logical operators, of INPUT up to a weight."""
    code, tally, session = take_code(arguments), _Tally(), current_session()
    arguments["timeout"] = session.seconds_left()
    with session.step("listing the words") as bar:
        words = listing.codewords(code, progress=bar, **arguments)
        if count:
            with tally.noting_a_stop():
                len(words)
            tally.counts = words._counts
        elif as_json:
            _stream(_json_pieces(tally.of(words)), tally, session)
        else:
            session.know("")
            _stream(format_words(tally.of(words), words_as, code.n), tally, session)
    session.hold()
    if as_json:
        none: dict[str, Any] = {"words": []} if "words" in session.fields and not count else {}
        print_json(code, none | tally.fields(), session.json_opening)
    else:
        print(tally.summary(code, "words"), file=sys.stdout if count else sys.stderr)
    return conclude(tally.stopped, bar.last)


def _vector(text: str | None, flag: str) -> Any:
    if text is None or (flag == "--received" and re.search("[IXYZ_]", text.upper())):
        return text
    parts = re.split(r"[\s,;]+", text.strip().strip("[]").strip())
    if not all(re.fullmatch("[0-9]*", part) for part in parts):
        raise InputError(f"{flag} must be numbers, like 0110 or 0,12,3; not {quote(text)}")
    return [int(part[:20]) for part in (parts[0] if len(parts) == 1 else parts) if part]


@click.command()
@click.option("--syndrome", metavar="V", help="Give each check's value, as 0110 or 0,12,3.")
@click.option("--received", metavar="V", help="Take the syndrome of this word or Pauli string.")
@_max_weight
@json_flag
@_shared_flags
@code_arguments
def decode(syndrome: str | None, received: str | None, as_json: bool, **arguments: Any) -> int:
    """List every error up to a weight that explains a syndrome or a received word."""
    code, tally, session = take_code(arguments), _Tally(), current_session()
    arguments["syndrome"] = _vector(syndrome, "--syndrome")
    arguments["received"] = _vector(received, "--received")
    arguments["timeout"], errors = session.seconds_left(), []
    with session.step("listing the errors") as bar, tally.noting_a_stop():
        for error in tally.of(decoding.decode(code, progress=bar, **arguments)):
            errors.append(json.dumps(error.to_dict()) if as_json else _describe_error(error))
    session.hold()
    if as_json:
        print_json(code, tally.fields(), '{"errors": [' + ", ".join(errors) + "], ")
    else:
        print("\n".join([tally.summary(code, "errors"), *errors]))
    return conclude(tally.stopped, bar.last)


def _describe_error(error: Word) -> str:
    label = "" if error.logical_class is None else f"  class {list(error.logical_class)}"
    return (describe_word(error) or "no error") + label
