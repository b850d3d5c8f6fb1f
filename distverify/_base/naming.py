"""Things by name: private ones that load on first use, and public ones."""

import sys
from functools import cache
from importlib import import_module
from typing import Any, TypeVar

Class = TypeVar("Class", bound=type)


@cache
def resolve(target: Any) -> Any:
    """A string such as "_search.proof.Proof" is imported; anything else stands for itself."""
    if not isinstance(target, str):
        return target
    module, _, name = target.rpartition(".")
    return getattr(import_module(f"distverify.{module}"), name)


def public(cls: Class) -> Class:
    """The class pickles and prints under the name that users know, so its file may move."""
    # Annotations are looked up in a class's module, which will no longer hold their names.
    names = vars(sys.modules[cls.__module__])
    cls.__annotations__ = {
        key: eval(hint, names) if isinstance(hint, str) else hint
        for key, hint in cls.__annotations__.items()
    }
    cls.__module__ = cls.__module__.partition("._")[0]
    return cls
