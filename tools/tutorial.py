"""Runs the tutorial with the distverify that is installed, and compares what it prints.

With --write, it also makes the notebook and the pictures again.
"""

import argparse
import ast
import base64
import contextlib
import io
import json
import os
import re
import tempfile
from pathlib import Path

PAGE = Path(__file__).resolve().parents[1] / "docs" / "tutorial.md"
NOTEBOOK = PAGE.with_suffix(".ipynb")
_STEP = re.compile(
    r"(?s)(?P<prose>.*?)(?:\Z|```python\n(?P<code>.*?)\n```\n"
    r"(?:\n```text\n(?P<printed>.*?)```\n)?(?:\n!\[[^\]]*\]\((?P<picture>[^)]*)\)\n)?)"
)


def steps() -> list[dict[str, str]]:
    text = PAGE.read_text(encoding="utf-8")
    return [match.groupdict("") for match in _STEP.finditer(text) if match[0]]


def run(folder: Path) -> dict[str, bytes]:
    """The pictures by name. The tutorial writes its files into the folder."""
    names: dict[str, object] = {}
    pictures, before = {}, Path.cwd()
    os.chdir(folder)
    try:
        for step in steps():
            module = ast.parse(step["code"])
            last = module.body.pop() if step["picture"] else None
            with contextlib.redirect_stdout(io.StringIO()) as output:
                exec(compile(module, PAGE.name, "exec"), names)
            if output.getvalue() != step["printed"]:
                raise SystemExit(f"{step['code']}\n\nprinted:\n{output.getvalue()}")
            if last is not None:
                eval(ast.unparse(last), names).savefig(stream := io.BytesIO(), dpi=80)
                pictures[step["picture"]] = stream.getvalue()
    finally:
        os.chdir(before)
    return pictures


def notebook(pictures: dict[str, bytes]) -> dict[str, object]:
    cells = []
    for count, step in enumerate(steps(), 1):
        prose = step["prose"].replace("[a notebook](tutorial.ipynb)", f"[a page]({PAGE.name})")
        cells.append({"cell_type": "markdown", "source": prose.strip().splitlines(True)})
        outputs = []
        if step["printed"]:
            outputs.append({"output_type": "stream", "name": "stdout", "text": step["printed"]})
        if step["picture"]:
            image = {"image/png": base64.b64encode(pictures[step["picture"]]).decode()}
            outputs.append({"output_type": "display_data", "data": image, "metadata": {}})
        if step["code"]:
            cell = {"cell_type": "code", "source": step["code"].splitlines(True)}
            cells.append(cell | {"execution_count": count, "outputs": outputs})
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return {
        "cells": [cell | {"id": str(place), "metadata": {}} for place, cell in enumerate(cells)],
        "metadata": {"kernelspec": kernel},
        "nbformat": 4,
        "nbformat_minor": 5,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true")
    writes = parser.parse_args().write
    with tempfile.TemporaryDirectory() as folder:
        pictures = run(Path(folder))
    if writes:
        for name, content in pictures.items():
            (PAGE.parent / name).write_bytes(content)
        NOTEBOOK.write_text(json.dumps(notebook(pictures), indent=1) + "\n", encoding="utf-8")
    print("The tutorial runs, and prints what it says.")


if __name__ == "__main__":
    main()
