"""What every part rests on: errors, checks of arguments, tuning, memory and control."""

from distverify._base.errors import InputError, Stopped, UnsupportedError
from distverify._base.messages import printable, quote
from distverify._base.naming import public, resolve
from distverify._base.paths import PathLike, check_path
from distverify._base.validation import check_choice, is_whole, one_of, whole_number
from distverify._base.word import Word

__all__ = [
    "InputError", "PathLike", "Stopped", "UnsupportedError", "Word", "check_choice", "check_path",
    "is_whole", "one_of", "printable", "public", "quote", "resolve", "whole_number",
]  # fmt: skip
