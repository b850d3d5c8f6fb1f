"""The choice among the builds of a kernel, one for each vector level."""

import os
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from distverify._base.control import best_vector_level

_LEVELS = ("baseline", "avx2", "avx512")
_A_KERNEL = "distverify._algebra.dense_elimination"


def supported_levels() -> tuple[str, ...]:
    """Those that this CPU runs, and that were built."""
    wider = _LEVELS[1 : best_vector_level() + 1]
    return _LEVELS[0], *(level for level in wider if find_spec(f"{_A_KERNEL}_{level}"))


def _chosen_level() -> str:
    supported = supported_levels()
    wanted = os.environ.get("DISTVERIFY_SIMD", "").strip().lower() or supported[-1]
    if wanted not in supported:
        raise ImportError(
            f"DISTVERIFY_SIMD must be one of {', '.join(supported)} here, not {wanted!r}"
        )
    return wanted


VECTOR_LEVEL = _chosen_level()


def load_kernel(name: str, level: str = VECTOR_LEVEL) -> Any:
    """Import the build of a vectorised kernel for this CPU."""
    return import_module(f"distverify.{name}_{level}")
