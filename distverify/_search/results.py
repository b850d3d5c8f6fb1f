"""What the package returns."""

from dataclasses import asdict, dataclass, field
from typing import Any, TypeVar

from distverify._base import Word, public
from distverify._base.showing import Rows, Shown, duration

Answer = TypeVar("Answer")
# The sector that it is for, or ""; the lower bound; and the seconds that it would still take.
NextBound = tuple[str, int, float]


def bound_name(sector: str | None, observable: str | None) -> str:
    return f"d{sector or ''}" + (f"({observable})" if observable else "")


def describe_bounds(lower: int | None, upper: int | None, name: str = "d") -> str:
    """Like 26 <= dX <= 34."""
    if lower is None:
        return f"no {name}"
    if upper is None:
        return f"{name} >= {lower}"
    return f"{name} = {lower}" if lower == upper else f"{lower} <= {name} <= {upper}"


@public
@dataclass(frozen=True)
class Bracket:
    """`lower <= d <= upper`, where `lower` is proved and `upper` is the weight of `witness`.

    `upper` is None until a witness is found. Both are None if nothing exists to find.
    """

    lower: int | None
    upper: int | None
    witness: Word | None

    @property
    def exact(self) -> bool:
        return self.upper is not None and self.lower == self.upper

    @property
    def distance(self) -> int | None:
        return self.upper if self.exact else None

    def to_dict(self) -> dict[str, Any]:
        """The fields as plain JSON values."""
        return {
            "lower": self.lower,
            "upper": self.upper,
            "exact": self.exact,
            "distance": self.distance,
            "witness": self.witness and self.witness.to_dict(),
        }


@public
@dataclass(frozen=True)
class Confidence:
    """What covering sets suggest, without proving: that no word is lighter than `upper`.

    For `verify`, that none is lighter than `at_least`.
    """

    failure_probability: float
    trials: int
    assumption: str = (
        "The windows are independent and uniformly random. If a lighter word exists, this is "
        "the most that the chance of missing it can be."
    )


@public
@dataclass(frozen=True, repr=False)
class Result(Shown, Bracket):
    """The answer of `distance`.

    `methods` names those that gave the bounds. `sectors` has the X and Z brackets of a CSS code,
    or those that were asked for; then `lower` and `upper` bound the least of them.
    `stopped` is "timeout", "cancelled" or "interrupted" if the search was cut short. `k` is None
    if it could not be computed in time. `observable` is like "L3", or "L" for a logical operator,
    if the bounds are of that alone.
    """

    n: int
    k: int | None
    q: int
    seconds: float
    methods: tuple[str, ...] = ()
    sectors: dict[str, Bracket] = field(default_factory=dict, hash=False)
    confidence: Confidence | None = None
    stopped: str | None = None
    message: str | None = None
    observable: str | None = field(default=None, kw_only=True)
    _least_of_both: str | None = field(default=None, kw_only=True)  # its name, if both were asked

    def to_dict(self) -> dict[str, Any]:
        return {
            "n": self.n,
            "k": self.k,
            "q": self.q,
            **super().to_dict(),
            "seconds": self.seconds,
            "methods": list(self.methods),
            "sectors": {name: bracket.to_dict() for name, bracket in self.sectors.items()},
            "confidence": self.confidence and asdict(self.confidence),
            "stopped": self.stopped,
            "message": self.message,
            "observable": self.observable,
        }

    @property
    def _name(self) -> str:
        """Bounds on one sector or observable are no bounds on d."""
        letter = "".join(self.sectors) if len(self.sectors) == 1 else ""
        return bound_name(letter, self.observable).replace("d", self._least_of_both or "d", 1)

    @property
    def _each_sector(self) -> str:
        named = ((each, bound_name(name, self.observable)) for name, each in self.sectors.items())
        return ", ".join(describe_bounds(each.lower, each.upper, name) for each, name in named)

    def __str__(self) -> str:
        if self.lower is None:
            return f"no distance: {self.message}"
        bounds = describe_bounds(self.lower, self.upper, self._name)
        return f"{bounds} ({self._each_sector})" if self._least_of_both else bounds

    def _headline(self) -> str:
        return str(self) + (f" [{self.stopped}]" if self.stopped else "")

    def _rows(self) -> Rows:
        from distverify._io.words import describe_word

        sizes = {"n": self.n, "k": self.k, "q": self.q}
        yield (
            "code",
            ", ".join(f"{key} = {size}" for key, size in sizes.items() if size is not None),
        )
        yield "sectors", self._each_sector if len(self.sectors) > 1 and self.lower else ""
        yield "witness", self.witness and describe_word(self.witness)
        if self.confidence is not None:
            yield "chance of a miss", f"at most {self.confidence.failure_probability:.2g}"
        yield "methods", ", ".join(self.methods)
        yield "time", duration(self.seconds)
        yield "message", self.lower and self.message


@public
@dataclass(frozen=True, repr=False)
class Verdict(Result):
    """The answer of `verify`. It is true in a condition only if the claim is proved.

    A claim about an error model in which no error flips an observable is undecided.
    """

    at_least: int = 1
    _is_vacuous: bool = field(default=False, repr=False)

    @property
    def status(self) -> str:
        """One of "proved", "refuted" (see `witness`) and "undecided"."""
        if self._is_vacuous:
            return "undecided"
        if self.lower is None or self.lower >= self.at_least:
            return "proved"
        return "refuted" if self.upper is not None and self.upper < self.at_least else "undecided"

    def __bool__(self) -> bool:
        return self.status == "proved"

    def to_dict(self) -> dict[str, Any]:
        return {"status": self.status, "at_least": self.at_least, **super().to_dict()}

    def __str__(self) -> str:
        return f"{self._name} >= {self.at_least} is {self.status} ({super().__str__()})"


@public
@dataclass(frozen=True)
class Progress:
    """The bracket so far, and the step under way.

    `weight`, `fraction` and `seconds_left` describe an exhaustive search; they are None while
    the package is looking for a lighter witness, or cannot know them. Functions other than
    `distance` and `verify` say in `task` what they are doing. Where they have no bracket, `lower`
    is 1 and `upper` is None.
    """

    lower: int
    upper: int | None
    seconds: float
    method: str
    weight: int | None = None
    fraction: float | None = None
    seconds_left: float | None = None
    task: str | None = None
    _next_bound: NextBound | None = field(default=None, repr=False, compare=False)
    _witness: Word | None = field(default=None, repr=False, compare=False)


@public
class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a search; `result` holds the answer so far, of the function's usual class."""

    def __init__(self, result: Any) -> None:
        super().__init__(result)
        self.result = result


def unless_interrupted(answer: Answer, stopped: str | None) -> Answer:
    if stopped == "interrupted":
        raise Interrupted(answer)
    return answer
