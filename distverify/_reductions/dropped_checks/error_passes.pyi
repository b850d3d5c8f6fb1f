from typing import Any

from numpy.typing import NDArray

from distverify._base.control import Control

def detector_classes(errors: Any, control: Control) -> NDArray[Any]: ...
def merge_errors(
    errors: Any, flips: Any, is_kept: NDArray[Any]
) -> tuple[NDArray[Any], NDArray[Any]]: ...
