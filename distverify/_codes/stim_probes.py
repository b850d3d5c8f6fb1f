"""What a few simulated shots tell of a circuit, in time linear in its length.

Stim's analysis can take quadratic time and memory, and cannot be stopped. Nothing here bears on a
bound: it only decides whether a circuit is refused, and with what words.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from distverify._algebra import Array
from distverify._base import InputError
from distverify._codes import limits
from distverify._codes.stim_outline import Outline

_SHOTS = 256
_NAMED = 3
_ADVICE = {
    "detectors": "a fault should trip few, so compare each measurement with the one before it, or "
    "reset the qubit",
    "observables": "use fewer rounds, or keep some of the observables at a time, and take the "
    "least of the distances",
}


def _times_flipped(text: str, rows: int) -> Array:
    """In how many shots each detector, and then each observable, is flipped."""
    import stim

    sampler = stim.Circuit(text).compile_detector_sampler(seed=0)
    shots = sampler.sample(_SHOTS, append_observables=True, bit_packed=True)
    counts = np.zeros(rows, np.uint16)
    for some in np.split(shots, _SHOTS // 16):
        counts += np.unpackbits(some, axis=1, count=rows, bitorder="little").sum(0, np.uint8)
    return counts


def _flips_exceed(limit: int, faults: int, asked: Array, noisy: Callable[[float], str]) -> bool:
    """Whether the faults, taken one at a time, flip the rows of the mask over `limit` times."""
    # So high that no one lucky fault can pass the limit.
    probability = 4 * int(asked.sum()) / (_SHOTS * limit)
    is_open, flips = asked, 0.0
    while flips + int(is_open.sum()) * faults > limit:
        counts = _times_flipped(noisy(probability), len(asked)) * is_open
        if flips + counts.sum() / (_SHOTS * probability) > limit:
            return True
        # Flips cancel in the rows that many faults meet, so those are counted again with fewer.
        is_open = counts > _SHOTS // 4
        flips += counts[~is_open].sum() / (_SHOTS * probability)
        probability /= 16
    return False


def check_growth(circuit: Any, outline: Outline, passes: int) -> None:
    """`passes` is how often Stim may visit each instruction."""
    detectors, observables = circuit.num_detectors, circuit.num_observables
    for base, faults, noisy, what in (
        (limits.MAX_FLIPS, outline.outcomes, outline.with_each_fault_at, "its faults"),
        (limits.MAX_TRACKED_FLIPS // passes, outline.length, outline.with_each_target_failing_at,
         "faults at its gates"),
    ):  # fmt: skip
        for kind, rows, free in (
            ("detectors", detectors, limits.FREE_FLIPS * faults),
            ("observables", observables,
             min(limits.FREE_OBSERVABLE_FLIPS * faults, limits.MAX_OBSERVABLE_FLIPS)),
        ):  # fmt: skip
            if rows * faults <= (limit := base + free):
                continue
            asked = (np.arange(detectors + observables) < detectors) == (kind == "detectors")
            if _flips_exceed(limit, faults, asked, noisy):
                check_determinism(circuit, outline)
                raise InputError(
                    f"the limit for this circuit is {limit:,} flips of {kind}, summed over {what}, "
                    f"but it needs more: {_ADVICE[kind]}"
                )


def check_determinism(circuit: Any, outline: Outline) -> None:
    """Name the detectors and observables that are random without noise."""
    first = circuit.num_detectors
    rows = _times_flipped(outline.with_each_fault_at(0), first + circuit.num_observables)
    detectors, observables = rows[:first].nonzero()[0], rows[first:].nonzero()[0]
    causes = []
    if len(detectors):
        places = circuit.get_detector_coordinates(detectors[:_NAMED].tolist())
        names = [
            f"D{index}" + (f" at ({', '.join(f'{x:.15g}' for x in place)})" if place else "")
            for index, place in sorted(places.items())
        ]
        causes.append(
            f"{_random('detector', names, len(detectors))}: remove gauge detectors, or combine "
            "them into fixed ones"
        )
    if len(observables):
        names = [f"L{index}" for index in observables[:_NAMED]]
        causes.append(
            f"{_random('observable', names, len(observables))}: prepare and measure an "
            "observable in one basis, and include every measurement that it depends on"
        )
    if causes:
        raise InputError("; ".join(causes)) from None


def _random(kind: str, names: list[str], count: int) -> str:
    more = f" and {count - len(names):,} more" if count > len(names) else ""
    subject = f"{kind} {names[0]} is" if count == 1 else f"{kind}s {', '.join(names)}{more} are"
    return f"{subject} random (non-deterministic) even without noise"
