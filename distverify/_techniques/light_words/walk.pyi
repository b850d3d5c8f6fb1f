from distverify._algebra.field import Array
from distverify._base.control import Control

class Walk:
    work: int
    weight: int
    is_placing: bool
    def advance(self, seconds: float, control: Control, until: int = ...) -> bool: ...
    def word(self) -> Array | None: ...
