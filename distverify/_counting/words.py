"""Every word of a code up to a weight, part by part."""

import math
from collections.abc import Iterator
from contextlib import closing

import numpy as np

from distverify._algebra import Array
from distverify._base import tuning
from distverify._base.control import Control
from distverify._codes import Code, ErrorModel
from distverify._counting import parts
from distverify._counting.lifts import WORDS_OF_A_UNIT, Lifter
from distverify._reductions.contract import Reduction
from distverify._reductions.pauli_expansion import contract_word
from distverify._search.budget import Budget
from distverify._search.listing import Listing, irreducible_ones
from distverify._search.orbits import from_supports, supports
from distverify._search.solver import Solver
from distverify._search.streaming import stream_level
from distverify._sectors.find import listing_routes
from distverify._techniques.contract import Goal, Level, Outcome, Runner, Sink

_MOST_UNITS = 16  # of one batch of shadows


class _Above(Level):
    """Lists the real words above some words of a part's shadow."""

    def __init__(self, part: parts.Part, weight: int, words: Array, idle: list[Lifter]) -> None:
        self.part, self.weight, self.idle = part, weight, idle
        self.units = min(math.ceil(len(words) / WORDS_OF_A_UNIT), _MOST_UNITS)
        self.shares = np.array_split(words, self.units)

    def runner(self, sink: Sink | None = None) -> Runner:
        part = self.part

        def take(rows: Array) -> None:
            assert sink is not None
            for words in from_supports(rows, part.problem.n):
                sink(contract_word(words) if part.is_expanded else words)

        def run(unit: int, control: Control) -> Outcome:
            try:
                lifter = self.idle.pop()
            except IndexError:
                lifter = Lifter(part, part.shadow, self.weight)
            lifter.lift(self.shares[unit], take, control)
            self.idle.append(lifter)
            return Outcome(0)

        return run


class CodeWords:
    """As vectors of the code. It is planned once, so every pass gives the same batches."""

    def __init__(self, code: Code, goal: Goal, budget: Budget) -> None:
        self.code, self.goal = code, goal._replace(weight=min(goal.weight, code.n))
        routes = listing_routes(code, budget.options.question, budget.control)
        self._routes = [route for route in routes if _has_labels(route)]
        self._plans: dict[Reduction, list[tuple[Listing, parts.Part | None]]] = {}

    def _plan(self, route: Reduction, budget: Budget) -> list[tuple[Listing, parts.Part | None]]:
        """Shadows have far fewer words. A named method takes the whole problem."""
        options, control, goal = budget.options, budget.control, self.goal
        is_model, halves = isinstance(self.code, ErrorModel), parts.halves(self.code, budget)
        has_shadows = (is_model or halves) and (options.method, options.backend) == ("auto", "fast")
        if goal.irreducible or not has_shadows:
            whole = Listing(Solver.of([route], budget), goal, control)
            # Irreducible words can have reducible shadows, which may be very many.
            if not has_shadows or goal.weight < 1 or whole.cheapest(control).cost < tuning.WAIT:
                return [(whole, None)]
        goal = goal._replace(irreducible=False)
        if is_model:
            found = parts.model_parts(route.problem, control)
            solvers = [part.solver(budget) for part in found]
        else:
            solvers = halves
        listings = [Listing(solver, goal, control) for solver in solvers]
        # Only now, as planning may have found lighter checks.
        return list(zip(listings, found if is_model else parts.pauli_parts(halves), strict=True))

    def batches(self, budget: Budget) -> Iterator[Array]:
        for index, route in enumerate(self._routes):
            sector = f" of sector {index + 1} of {len(self._routes)}" * (len(self._routes) > 1)
            budget.meter.begin(f"listing the words{sector}")
            if route not in self._plans:
                self._plans[route] = self._plan(route, budget)
            for listing, part in self._plans[route]:
                found = listing.batches(budget, budget.control)
                if part is not None:
                    found = self._above(found, part, route, budget)
                yield from map(route.lift_exactly, filter(len, found))

    def _above(
        self, shadows: Iterator[Array], part: parts.Part, route: Reduction, budget: Budget
    ) -> Iterator[Array]:
        control, idle = budget.control, list[Lifter]()
        for rows in (rows for words in shadows for rows in supports(words)):
            level = _Above(part, self.goal.weight, rows, idle)
            with closing(stream_level(level, budget, control, is_metered=False)) as found:
                for words in found:
                    is_sifted = self.goal.irreducible
                    yield irreducible_ones(route.problem, words, control) if is_sifted else words


def _has_labels(route: Reduction) -> bool:
    return route.problem.logicals is None or len(route.problem.logicals.indices) > 0
