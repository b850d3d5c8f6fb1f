from typing import Any

from numpy.typing import NDArray

from distverify._base.control import Control

def transpose(matrix: Any) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]: ...
def has_odd_columns(matrix: Any) -> bool: ...
def take_rows(
    starts: NDArray[Any], indices: NDArray[Any], values: NDArray[Any], rows: NDArray[Any]
) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]: ...
def first_equal_rows(
    starts: NDArray[Any], indices: NDArray[Any], values: NDArray[Any]
) -> NDArray[Any]: ...
def first_nonzero_product(
    left: Any, right: Any, field: Any, control: Control
) -> tuple[int, int] | None: ...
