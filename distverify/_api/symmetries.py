"""`symmetries` and `equivalent`."""

import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from distverify._algebra import Array, SparseMatrix
from distverify._base import InputError, public
from distverify._base.showing import Rows, Shown
from distverify._codes import as_code
from distverify._groups.light_sets import ask_light_sets, first_steps
from distverify._groups.spaces import Spaces
from distverify._groups.word_graph import Permutations, WordGraph
from distverify._search.budget import Budget
from distverify._search.options import validate
from distverify._search.results import Progress, unless_interrupted

_TOO_LARGE = "too large"
_LONGEST_ORDER = 10**30


def cycles(image: Sequence[int]) -> str:
    left, text = dict(enumerate(image)), []
    for start in range(len(image)):
        cycle, point = [], start
        while point in left:
            cycle.append(str(point))
            point = left.pop(point)
        text += [f"({' '.join(cycle)})"] * (len(cycle) > 1)
    return "".join(text)


@public
@dataclass(frozen=True, repr=False)
class Group(Shown):
    """Each generator sends position j to its entry j, and keeps the code.

    If `complete`, they generate the whole group, and `order` is its order. If not, `stopped` says
    why, and the group has at least `order` elements.
    """

    order: int
    generators: tuple[tuple[int, ...], ...]
    complete: bool
    stopped: str | None = None

    def _summary(self, order: str) -> str:
        if self.complete:
            return f"order {order}  [proved]"
        return f"order at least {order}  [INCOMPLETE: {self.stopped}]"

    def _headline(self) -> str:
        is_short = self.order < _LONGEST_ORDER
        return self._summary(str(self.order) if is_short else f"10^{math.log10(self.order):.1f}")

    def _rows(self) -> Rows:
        return (("generator", cycles(image)) for image in self.generators)

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"generators": list(map(list, self.generators))}


@public
@dataclass(frozen=True, repr=False)
class Equivalence(Shown):
    """`status` is "equivalent", "different" or "undecided". It is true only if the first.

    `permutation` sends position j of the first code to its entry j, in the second. Otherwise
    `reason` has the proof that there is none, or says why the search ended.
    """

    status: str
    permutation: tuple[int, ...] | None = None
    reason: str | None = None

    def _headline(self) -> str:
        return ", ".join(filter(None, [self.status, self.reason]))

    def _rows(self) -> Rows:
        yield "permutation", " ".join(map(str, self.permutation or ()))

    def __bool__(self) -> bool:
        return self.status == "equivalent"

    def to_dict(self) -> dict[str, Any]:
        image = None if self.permutation is None else list(self.permutation)
        return asdict(self) | {"permutation": image}


def _graph(spaces: Spaces, rows: list[SparseMatrix]) -> WordGraph:
    return WordGraph(rows, spaces.field, spaces.block, spaces.control)


def _public(found: Permutations, stopped: str | None) -> Group:
    generators = tuple(tuple(image.tolist()) for image in found.generators)
    return unless_interrupted(Group(found.order, generators, stopped is None, stopped), stopped)


def symmetries(
    code: Any,
    timeout: float | None = None,
    threads: int | None = None,
    *,
    progress: Callable[[Progress], object] | None = None,
    cancel: threading.Event | None = None,
) -> Group:
    """The permutations of the positions that keep the code, whatever rows it was given by.

    For a CSS code they keep both row spaces. Proving that there are no more takes a list of all
    its lightest checks or words, so with heavy checks give a `timeout`. Ctrl-C raises
    `Interrupted` with the subgroup so far.

    >>> import distverify as dv
    >>> dv.symmetries(dv.families.golay()).order
    10200960
    """
    options = validate(timeout=timeout, threads=threads, progress=progress, cancel=cancel)
    budget, known, whole = Budget(options), Permutations([], 1, False), None
    spaces, control = Spaces(as_code(code), budget.control), budget.control

    def ask(graphs: list[WordGraph], steps: int) -> tuple[Permutations | None, bool]:
        found = graphs[0].group(steps, control)
        if not spaces.go_to(spaces, found.generators):
            return None, True
        return found if found.is_whole else None, found.is_whole

    with budget:
        # Any rows give a subgroup, which is all that there may be time for.
        for name in ("given", "light"):
            budget.meter.begin(f"finding the symmetries of the {name} rows")
            graph = _graph(spaces, getattr(spaces, name))
            known = max(known, graph.group(first_steps(graph), control), key=lambda g: g.order)
        whole = ask_light_sets([spaces], ask, budget)
    return _public(whole or known, None if whole else budget.stopped or _TOO_LARGE)


def equivalent(
    a: Any,
    b: Any,
    timeout: float | None = None,
    threads: int | None = None,
    *,
    progress: Callable[[Progress], object] | None = None,
    cancel: threading.Event | None = None,
) -> Equivalence:
    """Whether a permutation of the positions turns one code into the other, of the same class.

    >>> import distverify as dv
    >>> answer = dv.equivalent(dv.ClassicalCode([[1, 1, 0]]), dv.ClassicalCode([[0, 1, 1]]))
    >>> answer.status, answer.permutation
    ('equivalent', (1, 2, 0))
    """
    options = validate(timeout=timeout, threads=threads, progress=progress, cancel=cancel)
    first, second, budget = as_code(a), as_code(b), Budget(options)
    if (first.kind, first._field) != (second.kind, second._field):
        raise InputError(
            f"only codes of one class and field can be compared, not {first!r} and {second!r}"
            + (
                ", whose polynomials differ"
                if (first.kind, first.q) == (second.kind, second.q)
                else ""
            )
        )
    if first.n != second.n:
        return Equivalence("different", None, f"the lengths are {first.n} and {second.n}")
    with budget:
        return _compare(Spaces(first, budget.control), Spaces(second, budget.control), budget)
    return unless_interrupted(Equivalence("undecided", None, budget.stopped), budget.stopped)


def _compare(first: Spaces, second: Spaces, budget: Budget) -> Equivalence:
    control, meter = budget.control, budget.meter

    def checked(image: Array | None) -> Equivalence | None:
        if image is None or not first.go_to(second, [image]):
            return None
        return Equivalence("equivalent", tuple(image.tolist()))

    def ask(graphs: list[WordGraph], steps: int) -> tuple[Equivalence | None, bool]:
        image, is_complete = graphs[0].map_to(graphs[1], steps, control)
        if image is None and is_complete:
            reason = "no permutation matches the complete lists of their lightest checks and words"
            return Equivalence("different", None, reason), True
        return checked(image), is_complete

    meter.begin("comparing the ranks")
    if first.ranks != second.ranks:
        return Equivalence("different", None, f"the ranks are {first.ranks} and {second.ranks}")
    for name in ("given", "light"):
        meter.begin(f"matching the {name} rows")
        own, other = (_graph(spaces, getattr(spaces, name)) for spaces in (first, second))
        if (answer := checked(own.map_to(other, first_steps(own), control)[0])) is not None:
            return answer
    answer = ask_light_sets([first, second], ask, budget)
    return Equivalence("undecided", None, _TOO_LARGE) if answer is None else answer
