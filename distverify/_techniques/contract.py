"""What the planner and the scheduler ask of a technique."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterable, Sequence
from enum import Flag, auto
from typing import Any, NamedTuple

from distverify._algebra import Array
from distverify._base import tuning
from distverify._base.control import Control
from distverify._base.threads import Team
from distverify._problem import Problem, Symmetry
from distverify._reductions.contract import Reduction

DEFAULT_MEMORY = 10**9
# Raise this with any change to how levels are split or their work is counted. Stored units are
# resumed and compared only where `Settings.planning` can bring their version's plan back.
PLANNING_VERSION = 2


class Settings(NamedTuple):
    """Everything, besides the problem and the goal, on which a plan of work may depend."""

    memory: int = DEFAULT_MEMORY  # bytes, for all threads together
    without: frozenset[str] = frozenset()  # names of pruning rules to switch off
    symmetries: tuple[Symmetry, ...] = ()  # verified generators
    planning: int = PLANNING_VERSION


class Goal(NamedTuple):
    """What the units of a level must yield between them.

    Without `listing`: some word that counts and has at most this weight, if one exists.
    With it: every such word, in a fixed order but possibly more than once; where there is no
    syndrome, one scalar multiple of one image under the symmetries stands for all. With `once`
    as well, one multiple of each word comes exactly once. With `irreducible`, reducible words may
    be left out. With `seeds`, so may any word that comes from a listed one by symmetries, and by
    adding disjoint solutions or rows of `trivial`, if no step lowers the weight.
    """

    weight: int
    listing: bool = False
    irreducible: bool = False
    once: bool = False
    seeds: bool = False

    @classmethod
    def of_seeds(cls, weight: int) -> Goal:
        return cls(weight, listing=True, irreducible=True, seeds=True)

    @property
    def is_for_a_reader(self) -> bool:
        """Then no proof rests on the plan, and the first words are awaited."""
        return self.listing and not self.seeds


class Outcome(NamedTuple):
    """A finished unit. `work` counts its steps, and is the same on every machine."""

    work: int
    words: Sequence[Array] = ()


# Takes the words of a listing as they are found, as the rows of an array of up to some 256 kB.
Sink = Callable[[Array], object]

# Runs one unit. If the control stops it first, it raises through `control.check()`.
Runner = Callable[[int, Control], Outcome]

# From a syndrome to all the errors that a goal asks for. Threads may share it.
Solve = Callable[[Array, Control], Iterable[Array]]

# Each unit with its outcome, once it has finished. None is a sign of life.
Reports = Generator[tuple[int, Outcome] | None, None, None]


class Level(ABC):
    """An exhaustive search for one goal, split into units that can run in any order.

    The split depends only on the problem, the settings and the goal: never on the clock, the
    thread count or the vector level. Units aim at 1 ms to 1 s each.
    """

    units: int
    max_threads: int | None = None  # where more would break the memory limit
    team = Team()  # of each unit; it is larger if there are threads to spare
    is_portable = False  # it pickles with its plan, so a worker need not plan it again

    @abstractmethod
    def runner(self, sink: Sink | None = None) -> Runner:
        """A runner with its own scratch memory, for use by one thread at a time.

        In a listing, the words go to the sink if there is one, and not into the outcomes.
        """

    def plan(self) -> bytes:
        """Bytes that differ if the units mean something else; stored work is tied to them."""
        return b""

    def fingerprint(self) -> str:
        from hashlib import sha256

        return sha256(b"%d:" % self.units + self.plan()).hexdigest()


class FinishedLevel(Level):
    """A level whose one unit was run while it was being planned; never a listing."""

    units = 1

    def __init__(self, outcome: Outcome) -> None:
        self.outcome = outcome

    def runner(self, sink: Sink | None = None) -> Runner:
        return lambda unit, control: self.outcome


class Technique(ABC):
    """An exact method. Its constructor is cheap, and raises UnsupportedError to refuse."""

    is_weight_bounded = False  # here it cannot settle all weights, though its method may
    longest_jump = tuning.NEAR_WEIGHTS  # beyond this, asking for a cost is too dear

    def __init__(self, problem: Problem, settings: Settings, control: Control) -> None:
        self.problem = problem
        self.settings = settings
        self.word_met: Array | None = None  # one that counts, if `cost` came across it

    @abstractmethod
    def cost(self, weight: int, control: Control) -> float:
        """Estimated seconds, on one thread, for the level of this weight; inf if out of reach."""

    @abstractmethod
    def level(self, goal: Goal, control: Control) -> Level:
        """Plan the search, or raise UnsupportedError with the reason."""

    def least_cost(self, weight: int, control: Control) -> float:
        """A quick floor under `cost`, which spares the question if another offer is below it."""
        return 0.0

    def listing_cost(self, goal: Goal, control: Control) -> float:
        """As `cost`, for a goal that lists."""
        return self.cost(goal.weight, control)

    def for_any_syndrome(self, goal: Goal) -> Solve | None:
        """A way to list on one thread without a plan, if it has one."""
        return None

    def reach(self, weight: int, control: Control) -> int:
        """The largest weight whose level costs no more than that of this one."""
        return weight


class Bid(NamedTuple):
    """`auto` asks the likeliest winners first, and others only if much is at stake."""

    place: int
    price: float  # about the seconds that asking for a cost takes


class Serves(Flag):
    """What the levels of a technique can do. One that lists also serves to count and to decode."""

    NOTHING = 0
    EXCLUDING = auto()  # show that no word is within a weight, or find one
    SETTLING = auto()  # the same, at one cost for all weights
    LISTING = auto()


SYMMETRIES = "symmetries"


class Method(NamedTuple):
    """All that the solver knows of a technique. A class may be named, to load on first use."""

    name: str
    technique: Any = None  # a Technique, for an exact method
    twin: Any = None  # of the technique or the hunter, in pure Python
    serves: Serves = Serves.NOTHING
    uses: tuple[str, ...] = ()  # SYMMETRIES, and reductions that suit its kernels wherever they fit
    bid: Callable[[Reduction, str], Bid | None] = lambda route, backend: None
    oldest_plan: int = 1  # the first planning version whose levels it can still make
    sprinter: Any = None  # tries small problems before any planning
    hunter: Any = None  # finds light words, with no end and no proof
    sampler: Any = None  # a Level of random trials, with a bound on the chance of a miss


def is_sparse(route: Reduction) -> bool:
    checks, most = route.problem.checks, tuning.SPARSE_CHECK_WEIGHT * route.problem.block
    return route.is_model or len(checks.indices) <= most * checks.rows
