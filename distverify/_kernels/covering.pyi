from typing import Any

from numpy.typing import NDArray

from distverify._kernels.control import Control
from distverify._kernels.packed import Images

class Coverer:
    def __init__(self, images: Images, window: int) -> None: ...
    def run(
        self, state: int, trials: int, limit: int, sink: Any, control: Control
    ) -> tuple[int, list[NDArray[Any]]]: ...
    def sample(self, state: int, control: Control) -> tuple[int, NDArray[Any]]: ...
