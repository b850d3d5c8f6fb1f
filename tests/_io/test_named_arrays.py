"""Names and further keys mean the same in every container, and none that matters is lost."""

import io
import json
import subprocess
import sys
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from test_formats import FIVE, MTX, saved

import distverify as dv
from distverify import InputError
from distverify._cli.output import describe
from distverify._io.formats.registry import FORMATS, function
from distverify._io.load import load_all

G = [[1, 1, 1, 1, 0, 0], [0, 0, 1, 1, 1, 1]]
HX, HZ = [[1, 1, 1, 1], [1, 1, 1, 1]], [[1, 1, 0, 0], [0, 0, 1, 1], [1, 1, 1, 1]]
OVER_8 = [[1, 4, 0], [2, 5, 1]]
S = dv.StabilizerCode(FIVE).s
GENERATED, CHECKED, CSS = ("classical", 6, 2, 2), ("classical", 6, 4, 2), ("css", 4, 1, 2)


def hdf5(members=(), fill=lambda file: None, header=b""):
    h5py, stream = pytest.importorskip("h5py"), io.BytesIO()
    with h5py.File(stream, "w", userblock_size=512 * bool(header)) as file:
        file.update(members)
        fill(file)
    return header + stream.getvalue()[len(header) :]


def mat_73(members):
    """As MATLAB lays them out: transposed, and with their classes."""

    def fill(file):
        for name, value in members.items():
            if scipy.sparse.issparse(value):
                node, columns = file.create_group(name), value.tocsc()
                node.attrs["MATLAB_sparse"] = np.uint64(value.shape[0])
                node["jc"] = columns.indptr.astype(np.uint64)
                if value.nnz:
                    node.update(data=columns.data, ir=columns.indices.astype(np.uint64))
                continue
            is_text = isinstance(value, str)
            array = np.atleast_2d(np.uint16([*map(ord, value)]) if is_text else value)
            kind = "char" if is_text else "logical" if array.dtype == bool else "double"
            file[name] = array.T.astype({"char": "u2", "logical": "u1", "double": "f8"}[kind])
            file[name].attrs["MATLAB_class"] = np.bytes_(kind)

    return hdf5(fill=fill, header=b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def workbook(sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def in_sheets(members):
    sheets = {name: rows for name, rows in members.items() if np.ndim(rows) == 2}
    return workbook(sheets | {"About": [pair for pair in members.items() if pair[0] not in sheets]})


CONTAINERS = {
    "json": json.dumps,
    "npz": lambda members: saved(np.savez, **members),
    "mat": lambda members: saved(scipy.io.savemat, members),
    "mat 7.3": mat_73,
    "hdf5": hdf5,
    "xlsx": in_sheets,
}
in_each_container = pytest.mark.parametrize("pack", CONTAINERS.values(), ids=CONTAINERS)


def summary(code):
    return code.kind, code.n, code.k, code.q


@in_each_container
def test_names_and_keys_are_understood(read, pack):
    for members, expected in [
        *(({name: G}, GENERATED) for name in ("G", "Gsys", "genmat", "G_std", "ldpc_G")),
        ({"code_L3_H": G}, CHECKED),
        ({"steane_hx": HX, "steane_hz": HZ}, CSS),
        ({"LP_L3_hz": HZ, "LP_L3_hx": HX, "coordinates": [[5, 6], [7, 8]]}, CSS),
        ({"h": G, "q": " 3 ", "n": "6.0", "type": " classical "}, ("classical", 6, 4, 3)),
        ({"h": G, "qudit_dimension": 3}, ("classical", 6, 4, 3)),
        ({"h": G, "p": 3, "self_dual": 1, "dual_distance": 4, "genpoly": 7}, CHECKED),
        ({"h": G, "transposed": " False ", "base_field": 2, "num_punctured": 0}, CHECKED),
        ({"h": np.transpose(G).tolist(), "is_transposed": " TRUE "}, CHECKED),
    ]:
        assert summary(read(pack(members))) == expected, members
    for key in ("prim_poly", "field_polynomial"):
        code = read(pack({"H": OVER_8, "q": 8, key: 13}))
        assert (code.polynomial, dv.distance(code).distance) == (13, 2)
        assert "Conway" not in describe(code)


@in_each_container
def test_what_may_change_the_code_is_refused(read, pack):
    for members, cause, settled in [
        ({"h": G, "base_field": 3}, "--q", {"q": 3}),
        ({"hx": HX, "hz": HZ, "gauge_qubits": 1}, "--kind", {"kind": "css"}),
        ({"h": G, "p": 5}, "--q", {"q": 2}),
        ({"h": OVER_8, "q": 8, "my_poly": 13}, "--polynomial", {"polynomial": 13}),
        ({"h": OVER_8, "q": 8, "notation": "exponential"}, "--entries", {"entries": "powers"}),
        ({"h": G, "punctured_columns": 3}, "changes the code", {"kind": "check"}),
        ({"h": G, "transposed": "perhaps"}, "--kind", {"kind": "check"}),
        ({"s": S.tolist(), "layout": "xzxz"}, "--columns", {"columns": "blocks"}),
        ({"hx": HX, "hz": HZ, "hx_extra": HX}, "further matrix", {"kind": "css"}),
        ({"h": G, "dem_observables": G}, "further matrix", {"kind": "check"}),
        ({"a_hx": HX, "a_hz": HZ, "b_hx": HZ, "b_hz": HX}, "two codes|2 codes", None),
    ]:
        with pytest.raises(InputError, match=cause):
            read(pack(members))
        assert settled is None or read(pack(members), **settled).n


@in_each_container
@pytest.mark.parametrize("name", ["Gfoo", "codewords", "Hdual", "encoder"])
def test_a_name_that_may_mean_a_generator_is_never_read_as_checks(read, pack, name):
    with pytest.raises(InputError, match=r"may or may not|expected one of the keys"):
        read(pack({name: G}))


def test_json_numbers_and_words_may_be_quoted_or_padded(read):
    assert read({" h ": [["1", " 0 ", "1.0", True]]}).h.tolist() == [[1, 0, 1, 1]]
    code = read({"n": " 2", "code_type": " css ", "checks": {"X ": [["0", "1"]], "Z": [[0, 1.0]]}})
    assert (code.hx.tolist(), code.hz.tolist()) == ([[1, 1]], [[1, 1]])
    for members, cause in [
        ({"h": [[1, "one"]]}, r"h\[0\] must be a whole number"),
        ({"h": [[1, 0], [1]]}, "row 1 of h has 1 entries"),
        ({"base_field": "GF(3)", "code": {"h": G}}, "--q"),
        ({"h": G, "settings": {"q": 3}}, "--q"),
    ]:
        with pytest.raises(InputError, match=cause):
            read(members)


def test_two_matrices_as_the_halves_of_stabilizers(read):
    five = saved(np.savez, hx=S[:, :5], hz=S[:, 5:])
    assert read(five, kind="stabilizer").s.tolist() == S.tolist()
    with pytest.raises(InputError, match=r"halves of \[X\|Z\], another code") as caught:
        read(five)
    assert "subsystem" not in str(caught.value)
    both = saved(np.savez, hx=[[1, 1, 1, 1], [0, 0, 0, 0]], hz=[[1, 1, 0, 0], [0, 0, 1, 1]])
    with pytest.raises(InputError, match="both as CSS checks and as the halves"):
        read(both, kind="stabilizer")
    assert (read(both, kind="css").k, read(both, kind="stabilizer", columns="blocks").k) == (1, 2)
    assert "halves" in describe(read(both))
    assert read({"hx": HX, "hz": HZ}, kind="stabilizer").k == 1


def test_advice_on_rows_that_do_not_commute(read):
    interleaved = S[:, [0, 5, 1, 6, 2, 7, 3, 8, 4, 9]]
    with pytest.raises(InputError, match="--columns interleaved"):
        read(saved(np.save, interleaved[[0, 1, 3]]), kind="stabilizer")
    with pytest.raises(InputError, match="--kind subsystem reads that other code"):
        read("XI\nZI")


def test_an_alist_with_pauli_values(read):
    lists = "3 2\n2 3\n2 2 1\n3 2\n1 2\n1 2\n1 0\n1 2 3\n1 2 0\n"
    rows, columns = "1 1 3\n2 2 0\n", "1 2\n1 2\n3 0\n"
    for values in (rows + columns, columns + rows):
        code = read(lists + values, kind="stabilizer")
        assert code.s.tolist() == dv.StabilizerCode(["XXY", "ZZI"]).s.tolist()
    assert read(lists + rows + columns, q=4).h.tolist() == [[1, 1, 3], [2, 2, 0]]
    with pytest.raises(InputError, match="--kind stabilizer"):
        read(lists + rows + columns)
    for wrong, cause in [("1 2\n1 2\n2 0\n", "disagree"), ("1 2\n1 2\n4 0\n", "line 14")]:
        with pytest.raises(InputError, match=cause):
            read(lists + rows + wrong, kind="stabilizer")


def test_an_assumed_polynomial_is_announced(read):
    alist = "2 1 64\n1 2\n1 1\n2\n1 0\n1 7\n1 0 2 7\n"
    assert "x^6+x+1" in describe(read(alist))
    for content, options, is_told in [
        (alist, {}, True),
        (alist, {"polynomial": 91}, False),
        ("1 2 7", {"q": 8}, True),
        ("1 0 1", {"q": 8}, False),
        ("1 2 3", {"q": 4}, False),
        (MTX + "% Field: GF(8) PrimitiveP(x): x^3+x+1\n1 1 1\n1 1 3", {}, False),
    ]:
        assert ("Conway" in describe(read(content, **options))) == is_told, content


@pytest.mark.parametrize("layout", [np.array, scipy.sparse.csc_matrix])
def test_a_random_matrix_of_version_7_3(read, layout):
    for seed, (dtype, q) in enumerate([(float, 2), (bool, 2), (float, 7)] * 2):
        rng = np.random.default_rng(seed)
        h = rng.integers(0, q, (rng.integers(1, 9), rng.integers(2, 9))) * bool(seed)
        assert read(mat_73({"A": layout(h.astype(dtype)), "q": q})).h.tolist() == h.tolist()


def test_hdf5_groups_attributes_and_chunks(read, tmp_path):
    h = np.random.default_rng(0).integers(0, 3, (700, 900))
    sparse = scipy.sparse.csr_matrix(h)

    def chunked(file):
        file.create_dataset("code/H", data=h, chunks=(64, 50), compression="gzip").attrs["q"] = 3

    def in_parts(file):
        file.attrs["field"] = "GF(3)"
        file.create_group("H").attrs.update({"encoding-type": "csr_matrix", "shape": h.shape})
        file["H"].update(data=sparse.data, indices=sparse.indices, indptr=sparse.indptr)

    for fill in (chunked, in_parts):
        assert np.array_equal(read(hdf5(fill=fill)).h, h)
    assert summary(read(hdf5({"checks/X": HX, "checks/Z": HZ}))) == CSS
    assert read(hdf5({"H": np.transpose(G)}, header=b"HDF5-based Julia Data")).h.tolist() == G
    (tmp_path / "many").write_bytes(hdf5({"a/hx": HX, "a/hz": HZ, "b/hx": HZ, "b/hz": HX, "n": 4}))
    assert [code.hx.tolist() for _, code in load_all(tmp_path / "many")] == [HX, HZ]
    with pytest.raises(InputError, match="--transpose"):
        read(hdf5({"H": np.transpose(G)}))


def test_damage_that_hangs_or_crashes_hdf5_itself(read):
    whole = hdf5({"H": G, "kind": "check"})
    free_block = whole.index(b"GCOL") + 48
    with pytest.raises(InputError, match="damaged"):
        read(whole[:free_block] + bytes(8) + whole[free_block + 8 :])
    with pytest.raises(InputError, match="'kind' is not understood"):
        read(whole.replace(b"\x19\x01\x01\0\x10", b"\x19\x08\x01\0\x10"))


def test_hdf5_opens_no_other_file(read, tmp_path):
    h5py, other, raw = pytest.importorskip("h5py"), tmp_path / "other.h5", tmp_path / "raw"
    other.write_bytes(hdf5({"H": G}))
    raw.write_bytes(bytes([1] * 12))
    layout = h5py.VirtualLayout((2, 6), "i8")
    layout[:] = h5py.VirtualSource(str(other), "H", (2, 6))
    for fill in (
        lambda file: file.update(H=h5py.ExternalLink(str(other), "H")),
        lambda file: file.update(a=h5py.ExternalLink(str(other), "/"), H=h5py.SoftLink("/a/H")),
        lambda file: file.create_virtual_dataset("H", layout),
        lambda file: file.create_dataset("H", (2, 6), "u1", external=[(str(raw), 0, 12)]),
    ):
        with pytest.raises(InputError, match="never opened"):
            read(hdf5(fill=fill))
    assert read(hdf5({"H": G}, lambda file: file.update(loop=file["/"]))).h.tolist() == G
    with pytest.raises(InputError, match="limit"):
        read(hdf5(fill=lambda file: file.create_dataset("H", (10**6, 10**6), "u1", chunks=True)))


@pytest.mark.parametrize(
    ("sheets", "expected"),
    [
        ({"Sheet1": G}, CHECKED),
        (
            {"Sheet1": [["Generator matrix, over GF(3)"], [], *([None, *row] for row in G)]},
            ("classical", 6, 2, 3),
        ),
        ({"Sheet1": [[*"abcdef"], [" 1", "1.0", 1.0, True, "0", False], [], G[1]]}, CHECKED),
        ({"Sheet1": [[None, *range(1, 7)], ["c1", *G[0]], ["c2", *G[1]]]}, CHECKED),
        ({"Sheet1": [["q =", 3], ["n", 6, "k", 2], ["G"], *G]}, ("classical", 6, 2, 3)),
        ({"Sheet1": [["XXXX"], ["ZZZZ"], ["ZZII"]]}, ("stabilizer", 4, 1, 2)),
        ({"H": G, "About": [["field", 3], ["weight", "=SUM(H!A1:F1)"]]}, ("classical", 6, 4, 3)),
        ({"Sheet1": [["111100"], ["001111"]]}, CHECKED),
        ({"Sheet1": [["# distverify: kind=generator"], *G]}, GENERATED),
        ({"Sheet1": [["Hx"], *HX, [], ["Hz"], *HZ]}, CSS),
        ({"Sheet1": [[string] for string in FIVE]}, ("stabilizer", 5, 1, 2)),
        ({"Generator matrix": G, "Notes": [["Typed by Ada"]]}, GENERATED),
        ({"H": G, "Parameters": [["n", "k", "q"], [6, 4, 5]]}, ("classical", 6, 4, 5)),
        ({"H": G, "Results": [[0.5, 0.01], [1.5, "=A1"]]}, CHECKED),
        ({"one": [["Z checks"], *HZ], "two": [["X checks"], *HX]}, CSS),
    ],
)
def test_workbooks(read, sheets, expected):
    assert summary(read(workbook(sheets))) == expected


@pytest.mark.parametrize(
    ("sheets", "cause"),
    [
        ({"H": [G[0], ["=A1"] * 6]}, "'H': the cell A2 has a formula without a saved value"),
        ({"H": [*G, ["=SUM(A1:A2)"] * 6]}, "A3 has a total"),
        ({"H": [G[0], ["#REF!", *G[1][1:]]]}, "A2 has the error"),
        ({"H": [G[0], [1, None, 1, 1, 1, 1]]}, "line 2: a cell is empty"),
        ({"H": [[110], [101]]}, "leading zeros"),
        ({"one": G, "two": G}, "expected one of the keys"),
        ({"Hx": [["Z checks"], *HX], "Hz": HZ}, "disagree"),
        ({"Hx": [["XXXX"]], "Hz": [["ZZZZ"]]}, "holds Paulis"),
        ({"Hx": [["Matrix over GF(3)"], *HX], "Hz": HZ}, "give --q"),
    ],
)
def test_workbooks_that_are_refused(read, sheets, cause):
    with pytest.raises(InputError, match=cause):
        read(workbook(sheets))


def edited(content, old, new):
    before, stream = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    assert any(old in before.read(name) for name in before.namelist())
    with zipfile.ZipFile(stream, "w") as after:
        for name in before.namelist():
            after.writestr(name, before.read(name).replace(old, new))
    return stream.getvalue()


def test_a_workbook_as_other_programs_save_it(read):
    content = workbook({"H": [G[0], [*G[1][:5], "=A1"]]})
    content = edited(edited(content, b"<v />", b"<v>1</v>"), b'ref="A1:F2"', b'ref="A1:B1"')
    assert read(content).h.tolist() == G


def test_a_missing_extra_is_named(read, monkeypatch):
    for content, module, extra in [
        (hdf5({"H": G}), "h5py", "hdf5"),
        (workbook({"H": G}), "openpyxl", "excel"),
    ]:
        monkeypatch.setitem(sys.modules, module, None)
        with pytest.raises(InputError, match=rf"distverify\[{extra}\]"):
            read(content)


@in_each_container
def test_loading_never_touches_the_warning_filters(read, pack):
    content, filters, changed = pack({"h": G}), warnings.filters, []
    read(content)  # Imports may add filters of their own.
    sys.setprofile(lambda *_: warnings.filters is filters or changed.append(True))
    try:
        read(content)
    finally:
        sys.setprofile(None)
    assert not changed


def test_the_docs_list_the_formats_of_the_registry():
    page = (Path(__file__).parents[2] / "docs" / "formats.md").read_text()
    table = page.partition("| Format | Holds |")[2].partition("\n\n")[0].splitlines()[2:]
    listed = {row.split("`")[1]: row.rsplit("|", 2)[1].strip() for row in table}
    assert listed == {
        name: ", ".join(f"`.{ending}`" for ending in format.endings) or "read only"
        for name, format in FORMATS.items()
    }
    for name, format in FORMATS.items():
        assert f'"{name}"' in dv.load.__doc__
        assert (f'"{name}"' in dv.save.__doc__) == bool(format.writer)
        assert all(callable(function(part)) for part in (format.reader, format.writer) if part)


def test_a_file_imports_only_its_own_format(tmp_path):
    np.save(tmp_path / "h.npy", G)
    script = "import sys, distverify; distverify.load(sys.argv[1]); print(*sys.modules)"
    output = subprocess.check_output([sys.executable, "-c", script, tmp_path / "h.npy"], text=True)
    assert "numpy_files" in output
    for other in ("scipy", "h5py", "openpyxl", "_io.pasted", "matrix_market", "phrases"):
        assert other not in output
