"""The one table of file formats, which drives detection, reading, writing and the help.

A format's module is imported only when a file needs it.
"""

import re
from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple

_TAG = r"(?:\[[^\]\n]*\])?"
_STIM_MODEL = (
    rf"(?im)^[ \t]*(?:error{_TAG}\(|shift_detectors\b|logical_observable\b"
    rf"|detector{_TAG}(?:\([^)\n]*\))?[ \t]+D\d)"
)
_STIM_CIRCUIT = (
    r"(?im)^[ \t]*(?:TICK[ \t]*$"
    rf"|(?:QUBIT_COORDS|OBSERVABLE_INCLUDE|[XYZ]_ERROR|DEPOLARIZE\d){_TAG}\("
    rf"|(?:M|MR|R)[XYZ]?{_TAG}(?:\([^)\n]*\))?[ \t]+!?\d|(?:H|C[XYZ]|CNOT)[ \t]+\d"
    r"|MPP\b|DETECTOR\b.*rec\[)"
)
MATRIX_MARKET = r"(?im)^[ \t]*%%?[ \t]*MatrixMarket[ \t]+matrix\b(.*)"
# Version 4 has no mark: the type, the shape, whether it is complex, and a name with its length.
MAT_4 = rb"[\0-\x34]\0\0\0.{8}[\0\1]\0\0\0[\x02-\x40]\0\0\0[A-Za-z]\w*\0"
_MAT = rb"MATLAB [57]\.[03] MAT.{0,240}\0|.{124}(?:\0[\1\2]IM|[\1\2]\0MI)|Octave-1-[LB]|" + MAT_4
_HDF5 = rb"(?:.{512}|.{1024}|.{2048})?\x89HDF\r\n\x1a\n"
_WORKBOOK = rb"PK\x03\x04.{26}(?:\[Content_Types\]|_rels/|docProps/|xl/|customXml/)"


class Format(NamedTuple):
    """`reader` and `writer` name a module of this folder and a function in it.

    A binary format has a `mark` of bytes, with which its files begin. Its reader takes the bytes
    and the options, and returns `Opened`. The reader of a text takes a `Text` and the options,
    and returns `Content`; a text without a mark is told by its shape, in `detect`.

    A writer takes the code if the format `holds_code`, and else a matrix, its field and its kind.
    """

    reader: str
    writer: str | None = None
    endings: tuple[str, ...] = ()
    mark: bytes | str | None = None
    holds_code: bool = False

    @property
    def is_binary(self) -> bool:
        return isinstance(self.mark, bytes)


# The first mark that fits decides.
FORMATS = {
    "mtx": Format("matrix_market.read", "matrix_market.write", ("mtx", "mmx"), MATRIX_MARKET),
    "alist": Format("alist.read", "alist.write", ("alist",)),
    "qc": Format("text.read_base_matrix", "quasi_cyclic.write", ("qc",)),
    "text": Format("text.read_matrix", "plain_text.write", ("txt", "text")),
    "paulis": Format("pauli_text.read", "pauli_text.write", ("paulis", "pauli")),
    "table": Format("code_tables.read"),
    "json": Format("json_codes.read", "json_codes.write", ("json",), holds_code=True),
    "dem": Format("stim_files.read_model", "stim_files.write", ("dem",), _STIM_MODEL, True),
    "stim": Format("stim_files.read_circuit", mark=_STIM_CIRCUIT),
    "xlsx": Format("workbooks.read", mark=_WORKBOOK),
    "npy": Format("numpy_files.read_npy", "numpy_files.write_npy", ("npy",), rb"\x93NUMPY"),
    "npz": Format("numpy_files.read_npz", "numpy_files.write_npz", ("npz",), rb"PK\x03\x04", True),
    "pchk": Format("pchk.read", mark=rb"\x80P\0\0"),
    "mat": Format("mat_files.read", mark=_MAT),
    "hdf5": Format("hdf5.read", mark=_HDF5),
}


def function(name: str) -> Callable[..., Any]:
    module, attribute = name.split(".")
    return getattr(import_module(f"{__package__}.{module}"), attribute)


def marked(head: bytes | str) -> str | None:
    """The format whose mark begins these bytes, or stands in this text."""
    for name, format in FORMATS.items():
        mark = format.mark
        if isinstance(mark, bytes) and isinstance(head, bytes) and re.match(mark, head, re.DOTALL):
            return name
        if isinstance(mark, str) and isinstance(head, str) and re.search(mark, head):
            return name
    return None
