from typing import Any

from numpy.typing import NDArray

def scan_paulis(text: bytes) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any], NDArray[Any]]: ...
