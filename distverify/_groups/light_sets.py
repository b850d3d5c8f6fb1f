"""All the light words of a code's spaces and of their duals: sets that every equivalence keeps."""

from collections.abc import Callable, Sequence
from time import perf_counter
from typing import TypeVar

from distverify._algebra import SparseMatrix
from distverify._algebra.linear import null_space
from distverify._base import Stopped, UnsupportedError, tuning
from distverify._base.control import Control
from distverify._groups.spaces import Spaces
from distverify._groups.word_graph import WordGraph
from distverify._problem import Problem
from distverify._reductions.contract import Whole
from distverify._reductions.symmetries.tanner_graph import MOST_GRAPH_EDGES, search_steps
from distverify._search.budget import Budget
from distverify._search.listing import Listing
from distverify._search.solver import Solver
from distverify._techniques.contract import Goal

_MOST_GRAPH_RETRIES = 6  # each with four times the steps: hours, for the last
_FEW_WORDS = 4096  # in a space: it is listed whole, and not a weight at a time

Answer = TypeVar("Answer")


class _Side:
    """One space, or its dual, in each of the codes. `words` are all of those up to `weight`."""

    def __init__(self, codes: Sequence[Spaces], index: int, is_dual: bool) -> None:
        self._codes, self._index, self._is_dual = codes, index, is_dual
        self._solvers: list[Solver] = []
        self.words = [SparseMatrix.empty(code.n * code.block) for code in codes]
        self.weight, self.seconds, self.is_spent = 0, 0.0, False

    def _problem(self, code: Spaces, control: Control) -> Problem:
        checks = code.light[self._index]
        if not self._is_dual:
            checks = code.lightened(null_space(checks, code.field, control), control)
        return Problem(code.field, checks, block=code.block)

    def _next_weight(self) -> int:
        code = self._codes[0]
        rank = code.ranks[self._index]
        dimension = code.n * code.block - rank if self._is_dual else rank
        return code.n if code.field.q**dimension <= _FEW_WORDS else self.weight + 1

    def _list(self, solver: Solver, goal: Goal, control: Control) -> SparseMatrix:
        problem = solver.route.problem
        found, entries = [SparseMatrix.empty(problem.checks.columns)], 0
        # Any list may be the last, or be put aside, so its share done would mislead.
        with solver.budget.meter.muted():
            for batch in Listing(solver, goal, control).batches(solver.budget, control):
                found.append(SparseMatrix.from_dense(batch))
                entries += len(found[-1].indices) * (problem.field.q - 1)
                if entries > MOST_GRAPH_EDGES:
                    raise UnsupportedError("too many words for a graph")
        return SparseMatrix.stack(found)

    def advance(self, budget: Budget) -> bool:
        """Try the next weight, for a few times the time so far; true if it had words."""
        started, before = perf_counter(), [words.rows for words in self.words]
        attempt = Control(2 * tuning.MOMENT + 3 * self.seconds, budget.control)
        try:
            for code in self._codes[len(self._solvers) :]:
                self._solvers.append(Solver([Whole(self._problem(code, attempt))], budget))
            goal = Goal(self._next_weight(), listing=True)
            noun = "words" if self._is_dual else "checks"
            budget.meter.begin(f"listing all {noun} up to weight {goal.weight}")
            self.words = [self._list(each, goal, attempt) for each in self._solvers]
            self.weight, self.is_spent = goal.weight, goal.weight >= self._codes[0].n
        except Stopped:
            budget.control.check()
        except UnsupportedError:
            self.is_spent = True
        self.seconds += perf_counter() - started
        return before != [words.rows for words in self.words]


def first_steps(graph: WordGraph) -> int:
    return 10 * search_steps(graph.edges)


def ask_light_sets(
    codes: Sequence[Spaces],
    ask: Callable[[list[WordGraph], int], tuple[Answer | None, bool]],
    budget: Budget,
) -> Answer | None:
    """Shows `ask` the graphs of ever more words, with a number of steps, until it has an answer.

    It also says whether it got to the end within those. None if the words run out.
    """
    indices = range(len(codes[0].given))
    sides = [_Side(codes, index, is_dual) for is_dual in (True, False) for index in indices]
    is_asked, retries, seconds_asking = False, 0, 0.0
    while True:
        side = min((s for s in sides if not s.is_spent), key=lambda s: s.seconds, default=None)
        if not is_asked and (side is None or seconds_asking <= sum(s.seconds for s in sides)):
            started = perf_counter()
            budget.meter.begin("searching the graph of the light words")
            graphs = [
                WordGraph([each.words[at] for each in sides], code.field, code.block, code.control)
                for at, code in enumerate(codes)
            ]
            answer, is_asked = ask(graphs, first_steps(graphs[0]) << 2 * retries)
            if answer is not None:
                return answer
            retries += not is_asked
            is_asked |= retries > _MOST_GRAPH_RETRIES
            seconds_asking += perf_counter() - started
        elif side is None:
            return None
        elif side.advance(budget):
            is_asked, retries = False, 0
