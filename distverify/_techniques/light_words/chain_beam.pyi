from typing import Any

from distverify._algebra import Array
from distverify._techniques.light_words.walk import Walk

class ChainBeam(Walk):
    def __init__(self, chains: Any, seed: int, width: int, penalty: int) -> None: ...

def lay_out(checks: int, ends: Array) -> tuple[Array, Array]: ...
