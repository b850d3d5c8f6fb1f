from typing import Any

from numpy.typing import NDArray

from distverify._kernels.control import Control

def reduce_packed(matrix: NDArray[Any], columns: int, control: Control) -> NDArray[Any]: ...
def pack_rows(matrix: Any, packed: NDArray[Any]) -> None: ...
def null_space_modulo(
    matrix: Any, known: Any, control: Control
) -> tuple[NDArray[Any], NDArray[Any]]: ...
def reduce_bytes(
    matrix: NDArray[Any], columns: int, field: Any, control: Control
) -> NDArray[Any]: ...
