from typing import Any

from numpy.typing import NDArray

def scan_numbers(text: bytes) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any], int, int]: ...
def scan_errors(
    text: bytes, offset: int
) -> tuple[int, int, list[tuple[NDArray[Any], NDArray[Any]]]]: ...
