"""Read a code from a file."""

from __future__ import annotations
from distverify._io import source, matrix_market, alist, json_codes, stim_files, reading
from distverify._io.options import Options
from distverify._io.table import Table


def _one(path, options):
    text = source.decode(source.read_bytes(str(path)))
    if str(path).endswith((".stim", ".dem")):
        return stim_files.read(text, str(path).endswith(".stim"))
    if matrix_market.BANNER.match(text):
        return matrix_market.read(text, options)
    if text.startswith("{"):
        return json_codes.read(text, options)
    return alist.read(Table.parse(text), options)


def load(path, path_z=None, **options):
    options = Options(**options)
    found = _one(path, options)
    if path_z is not None:
        found = reading.pair(found, _one(path_z, options))
    return reading.build(found, options) if isinstance(found, reading.Reading) else found
