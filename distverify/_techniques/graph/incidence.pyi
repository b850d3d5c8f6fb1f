from distverify._algebra import Array
from distverify._problem import Problem

class Incidence:
    is_balanced: bool
    arc_count: int
    def __init__(self, problem: Problem) -> None: ...
    def ends(self, edges: Array) -> list[int]: ...
