"""What Octave's `save` writes by default, rewritten as assignments. Each row stays on its line."""

import re

from distverify._base import InputError, quote
from distverify._io.captions import keyed, roles

_VARIABLE = re.compile(r"(?im)^[ \t]*#\sname:\s(\S+)[ \t]*\n\s*#\stype:\s(?:global\s)?(.*\S)")
_SIZE = re.compile(r"(?im)^[ \t]*#\s(rows|columns|nnz|ndims):\s([0-9]{1,9})[ \t]*$")


def _expression(name: str, kind: str, body: str) -> str | None:
    """For the lines after the type."""
    sizes = {key.lower(): int(size) for key, size in _SIZE.findall(body)}
    lines = [line.partition("#")[0].strip() for line in body.split("\n")]
    filled = [at for at, line in enumerate(lines) if line]
    if kind == "scalar" and filled and re.fullmatch("[0-9]{1,9}", lines[filled[0]]):
        return lines[filled[0]] + "\n" * (len(lines) - 1)
    if not re.fullmatch(r"(?:sparse |bool |float |u?int\d+ )*matrix", kind) or not filled:
        return None
    rows, columns, turn = sizes.get("rows", 0), sizes.get("columns", 0), ""
    if "ndims" in sizes:
        # The sizes have a line of their own, and the entries run down the columns.
        if not (shape := re.fullmatch(r"([0-9]{1,9}) +([0-9]{1,9})", lines[filled[0]])):
            return None
        rows, columns, turn, lines[filled[0]] = int(shape[2]), int(shape[1]), "'", ""
    if "nnz" in sizes and sizes["nnz"] != len(filled):
        raise InputError(f"{quote(name)} promises {sizes['nnz']} entries, but {len(filled)} follow")
    form = "<{}>," if "nnz" in sizes else "{},"
    inside = "\n".join(form.format(",".join(line.split())) if line else "" for line in lines)
    return f"matrix({rows}, {columns}, [{inside}]){turn}"


def as_assignments(text: str) -> str:
    variables = list(_VARIABLE.finditer(text)) if "name:" in text or "NAME:" in text else []
    if not variables:
        return text
    pieces = [text[: variables[0].start()]]
    stops = [variable.start() for variable in variables[1:]]
    for variable, stop in zip(variables, [*stops, len(text)], strict=True):
        name, kind = variable[1], " ".join(variable[2].lower().split())
        body = text[variable.end() : stop]
        expression = _expression(name, kind, body) if name.isidentifier() else None
        is_matrix = re.search("matrix|galois", kind) or roles.of_key(name)
        if expression is None and kind != "scalar" and is_matrix:
            raise InputError(
                f"{quote(name)} is a {quote(kind)}; save it as a full or sparse matrix"
            )
        breaks = "\n" * variable[0].count("\n")
        is_kept = expression and (kind != "scalar" or keyed.is_fact(name))
        pieces.append(breaks + (f"{name} = {expression};" if is_kept else "\n" * body.count("\n")))
    return "".join(pieces) + "\n"
