"""The first quantum codes."""

import numpy as np

from distverify._algebra import get_field
from distverify._codes import CSSCode, StabilizerCode
from distverify.families._classical import hamming, repetition
from distverify.families._layouts import laid_out


def steane() -> CSSCode:
    """The [[7, 1, 3]] code.

    >>> steane().k
    1
    """
    checks = hamming(3).h
    return laid_out(CSSCode(checks, checks), "steane")


def shor(q: int = 2) -> CSSCode:
    """The [[9, 1, 3]] code, whose lightest stabilizers have weight 2.

    >>> shor().n
    9
    """
    checks = repetition(3, q=q).h
    return CSSCode(checks.repeat(3, axis=1), np.kron(np.eye(3, dtype=np.uint8), checks), q)


def five_qudit(q: int = 2) -> StabilizerCode:
    """The [[5, 1, 3]] code, stabilized by the cyclic shifts of X Z Z^-1 X^-1 I.

    >>> five_qudit(3).k
    1
    """
    minus = int(get_field(q).negate[1])
    first = np.array([[1, 0, 0, minus, 0], [0, 1, minus, 0, 0]])
    return StabilizerCode([np.roll(first, shift, axis=1).ravel() for shift in range(4)], q)
