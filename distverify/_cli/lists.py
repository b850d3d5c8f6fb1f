"""The `codewords` and `decode` commands."""

import json
import re
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, islice
from time import perf_counter
from typing import Any

import click

from distverify._api import codewords as listing
from distverify._api import decoding
from distverify._base import InputError, Word, quote
from distverify._cli.advice import note_if_out_of_time
from distverify._cli.display import ProgressBar
from distverify._cli.flags import code_arguments, flags, json_flag, max_weight_flag, take_code
from distverify._cli.output import describe, print_json
from distverify._cli.status import INTERRUPTED
from distverify._codes import Code
from distverify._io.words import describe_word, format_words

_UNBUFFERED_LINES = 1000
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
    def _noting_a_stop(self) -> Iterator[None]:
        try:
            yield
        except TimeoutError:
            self.stopped = "timeout"
        except KeyboardInterrupt:
            self.stopped = "interrupted"

    def of(self, words: Iterable[Word]) -> Iterator[Word]:
        with self._noting_a_stop():
            for word in words:
                self.counts[word.weight] += 1
                yield word

    def count(self, words: listing.WordList) -> None:
        with self._noting_a_stop():
            len(words)
        self.counts = words._counts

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

    def conclude(self, bar: ProgressBar) -> int:
        """Gives the exit status."""
        note_if_out_of_time(self.stopped, bar.last)
        return INTERRUPTED if self.stopped == "interrupted" else 0


def _write_lines(lines: Iterator[str], bar: ProgressBar) -> None:
    # The first ones show at once, even through a pipe.
    for line in lines if sys.stdout.isatty() else islice(lines, _UNBUFFERED_LINES):
        with bar.hidden():
            print(line, end="", flush=True)
    sys.stdout.writelines(lines)


def _write_json_words(words: Iterable[Word], bar: ProgressBar) -> None:
    """The start of an object. The words come first, so that none need be held."""
    texts = (json.dumps(word.to_dict()) for word in words)
    pieces = chain(['{"words": [' + next(texts, "")], (", " + text for text in texts))
    if sys.stdout.isatty():
        _write_lines((piece + "\n" for piece in pieces), bar)  # the bar needs a line of its own
    else:
        sys.stdout.writelines(pieces)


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
    code, tally = take_code(arguments), _Tally()
    with ProgressBar(arguments["timeout"]) as bar:
        words = listing.codewords(code, progress=bar, **arguments)
        if count:
            tally.count(words)
        elif as_json:
            _write_json_words(tally.of(words), bar)
        else:
            _write_lines(format_words(tally.of(words), words_as, code.n), bar)
    if as_json:
        print_json(code, tally.fields(), opening="{" if count else "], ")
    else:
        print(tally.summary(code, "words"), file=sys.stdout if count else sys.stderr)
    return tally.conclude(bar)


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
    code, tally = take_code(arguments), _Tally()
    vectors = {
        "syndrome": _vector(syndrome, "--syndrome"),
        "received": _vector(received, "--received"),
    }

    def errors() -> Iterator[Word]:
        yield from decoding.decode(code, **vectors, progress=bar, **arguments)

    with ProgressBar(arguments["timeout"]) as bar:
        found = list(tally.of(errors()))
    if as_json:
        print_json(code, tally.fields() | {"errors": [error.to_dict() for error in found]})
        return tally.conclude(bar)
    print(tally.summary(code, "errors"))
    for error in found:
        label = "" if error.logical_class is None else f"  class {list(error.logical_class)}"
        print((describe_word(error) or "no error") + label)
    return tally.conclude(bar)
