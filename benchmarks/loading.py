"""CPU time and peak memory of loading, by format and size, and how they grow with the size.

    python benchmarks/loading.py [COLUMNS ...] [FORMAT ...]

The sparse formats hold a quasi-cyclic matrix with three non-zeros in a column and six in a row; for
Pauli strings and JSON it is the X checks of a code with no Z checks. The dense ones hold as many
cells as that has columns. Each load runs in a new process. The last line is for a million strings.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import h5py
import numpy as np
import openpyxl
import scipy.io
import scipy.sparse

from distverify import CSSCode, ErrorModel, load, save

DENSE_WIDTH = 200


def lines(rows, between=" ", form="{}", below="\n"):
    return below.join(form.format(between.join(map(str, row))) for row in rows) + "\n"


class Inputs:
    """The methods return a text, or write to the path."""

    def __init__(self, folder, columns):
        rng, lift = np.random.default_rng(0), -(-columns // 6)
        np.savetxt(folder / "base", rng.integers(0, lift, (3, 6)), "%d")
        self.code = load(folder / "base", lift=lift)
        self.supports = self.code._h.indices.reshape(-1, 6)
        self.cells = np.column_stack([self.code._h.entry_rows, self.code._h.indices])
        self.dense = rng.integers(0, 2, (max(columns // DENSE_WIDTH, 2), DENSE_WIDTH))

    def saved(self, path, format):
        h = self.code._h
        kinds = {"json": CSSCode, "paulis": CSSCode, "dem": ErrorModel}
        save(kinds[format](h, []) if format in kinds else self.code, path, format)

    def spelled(self, zero, one):
        return np.where(self.dense, one, zero).tolist()

    def mat(self, path):
        matrix = scipy.sparse.csc_matrix((np.ones(len(self.cells)), self.cells.T))
        scipy.io.savemat(path, {"H": matrix}, appendmat=False, do_compression=True)

    def pchk(self, path):
        rows = np.column_stack([-1 - np.arange(len(self.supports)), self.supports + 1])
        np.r_[0x5080, self.code._h.shape, rows.ravel(), 0].astype("<i4").tofile(path)

    def row_lists(self, path):
        m, n = self.code._h.shape
        head = [[n, m, 16], [3] * n, [6] * m]
        return lines(head + self.supports.tolist() + (self.supports % 15 + 1).tolist())

    def sparse_print(self, path):
        return lines((self.cells + 1).tolist(), ",", "   ({})    1")

    def base_graph(self, path):
        blocks = self.cells[: len(self.cells) // 10].tolist()
        return "Row index;Column index;Set index\n" + lines(blocks, ";", "{};1;2;3;4;5;6;7;8")

    def json_table(self, path):
        return json.dumps({"0": {"isotropic_generators": lines(self.supports, "X", "X{}").split()}})

    def dense_mat(self, path):
        scipy.io.savemat(path, {"H": self.dense.astype(float)}, appendmat=False)

    def hdf5(self, path):
        with h5py.File(path, "w") as file:
            file.create_dataset("h", data=self.dense, compression="gzip")

    def mat_73(self, path):
        columns = self.code._h.transposed
        with h5py.File(path, "w") as file:
            file.create_group("H").attrs["MATLAB_sparse"] = columns.columns
            file["H"].update(data=columns.values * 1.0, ir=columns.indices, jc=columns.starts)

    def xlsx(self, path):
        """With a tenth of the cells, as a workbook is slow to write and to read."""
        book = openpyxl.Workbook()
        for row in self.dense[:, : DENSE_WIDTH // 10].tolist():
            book.active.append(row)
        book.save(path)

    def dense_json(self, path):
        return json.dumps({"h": self.dense.tolist()})

    def npy(self, path):
        with open(path, "wb") as stream:
            np.save(stream, self.dense)

    def text(self, path):
        return lines(self.dense.tolist())

    def gap(self, path):
        rows = lines(self.spelled("0*Z(2)", "Z(2^2)^2"), ", ", "[ {} ]", ",\n")
        return f"[ {rows} ]"

    def gap_display(self, path):
        return "z = Z(4)\n" + lines(self.spelled(".", "z^2"))

    def magma(self, path):
        rows = lines(self.dense.tolist(), ",", below=",\n")
        return f"H := Matrix(GF(2), {len(self.dense)}, {DENSE_WIDTH}, [\n{rows}]);"

    def sage(self, path):
        return "# over GF(4)\n" + lines(self.spelled("1", "a + 1"), form="[{}]")

    def matlab(self, path):
        return "".join(
            f"Columns {first + 1} through {first + 20}\n\n"
            + lines(self.dense[:, first : first + 20].tolist())
            for first in range(0, DENSE_WIDTH, 20)
        )

    def octave(self, path):
        sizes = f"# rows: {len(self.dense)}\n# columns: {DENSE_WIDTH}\n"
        return f"# name: H\n# type: matrix\n{sizes}{self.text(path)}"

    def latex(self, path):
        rows = lines(self.dense.tolist(), " & ", below=" \\\\\n")
        return f"H = \\begin{{pmatrix}}\n{rows}\\end{{pmatrix}}"

    def write(self, path, format):
        if format in SAVED:
            self.saved(path, format)
        elif text := getattr(self, format)(path):
            path.write_text(text)


SAVED = ("mtx", "alist", "qc", "npz", "json", "paulis", "dem")
FORMATS = (
    *SAVED, "mat", "pchk", "row_lists", "sparse_print", "base_graph", "json_table", "dense_mat",
    "npy", "text", "gap", "gap_display", "magma", "sage", "matlab", "octave", "latex",
    "hdf5", "mat_73", "xlsx", "dense_json",
)  # fmt: skip


# glibc keeps freed blocks of up to 32 MB, so repeated loads of a small file would get pages
# that are mapped already, unlike those of a large one. A single load gets fresh pages either way.
FRESH_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(1 << 20)}


def measure(path):
    """The best of three loads. Tracing slows Python down, so memory is taken in a fourth."""
    options, times = {"lift": 4} if Path(path).name == "base_graph" else {}, []
    if Path(path).name == "hdf5":
        options = {"kind": "check"}  # it has more rows than columns
    for _ in range(3):
        started = time.process_time()
        load(path, **options)
        times.append(time.process_time() - started)
    tracemalloc.start()
    load(path, **options)
    print(min(times), tracemalloc.get_traced_memory()[1])


def measured(columns, formats):
    with tempfile.TemporaryDirectory() as name:
        inputs = Inputs(Path(name), columns)
        for format in formats:
            inputs.write(path := Path(name) / format, format)
            command = [sys.executable, __file__, "--measure", path]
            output = subprocess.check_output(command, env=os.environ | FRESH_MEMORY)
            yield format, path.stat().st_size, *map(float, output.split())
            path.unlink()


def main(sizes, formats):
    print("format         columns  file MB  seconds  peak MB   growth of: file   time  memory")
    before = {}
    for columns in sizes:
        for format, *figures in measured(columns, formats):
            size, seconds, peak = figures
            ratios = [
                now / then for now, then in zip(figures, before.get(format, []), strict=False)
            ]
            growth = "".join(f"{ratio:7.1f}" for ratio in ratios)
            row = f"{format:13}{columns:9}{size / 1e6:9.1f}{seconds:9.3f}{peak / 1e6:9.1f}"
            print(f"{row}{'':11}{growth}".rstrip(), flush=True)
            before[format] = figures
    if "paulis" in formats:
        ((_, _, seconds, peak),) = measured(2_000_000, ["paulis"])
        print(f"a million Pauli strings: {seconds:.2f} s, {peak / 1e6:.0f} MB")


if __name__ == "__main__":
    words = sys.argv[1:]
    if words[:1] == ["--measure"]:
        measure(words[1])
    elif unknown := [word for word in words if not word.isdigit() and word not in FORMATS]:
        sys.exit(f"{unknown[0]} is none of {', '.join(FORMATS)}")
    else:
        sizes = [int(word) for word in words if word.isdigit()]
        main(sizes or [10**5, 10**6], [word for word in words if word in FORMATS] or FORMATS)
