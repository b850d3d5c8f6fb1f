"""What each picture shows, and what is refused."""

import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import distverify as dv
from distverify._cli import main
from distverify.families._layouts import layout_of

matplotlib = pytest.importorskip("matplotlib")
named = dv.families.named


def part(figure, name):
    (found,) = figure.axes[0].findobj(lambda artist: artist.get_gid() == name)
    return found


def places(figure, name="witness"):
    return np.asarray(part(figure, name).get_offsets())


def texts(figure):
    return [text.get_text() for text in figure.findobj(matplotlib.text.Text)]


def says(figure, words):
    return any(words in text for text in texts(figure))


def drawn(code, **arguments):
    return dv.plot(code, result := dv.distance(code), **arguments), result.witness


def memory(task, distance=3):
    return pytest.importorskip("stim").Circuit.generated(
        task, distance=distance, rounds=3, after_clifford_depolarization=0.001
    )


LATTICES = ["surface:3,5", "unrotated-surface:3,4", "toric:3,4", "colour:5", "bacon-shor:3,4"]


@pytest.mark.parametrize("name", [*LATTICES, "steane", "toric:4,q=3"])
def test_a_lattice_code_has_every_check_as_a_face_and_survives_a_pickle(name):
    code = pickle.loads(pickle.dumps(named(name)))
    figure, witness = drawn(code)
    points, period = layout_of(code)
    assert len(np.unique(points, axis=0)) == code.n
    assert np.array_equal(places(figure), points[list(witness.support)])
    rows = code.gauge.reshape(-1, 2, code.n).any(axis=1) if code.kind != "css" else None
    rows = np.vstack([code.hx, code.hz]) != 0 if rows is None else rows
    faces, expected = len(part(figure, "faces").get_paths()), len(np.unique(rows, axis=0))
    assert faces == expected if period is None else faces > expected
    assert not says(figure, "long")


def test_neighbouring_faces_of_a_colour_code_differ():
    code = named("colour:7")
    fills = part(drawn(code)[0], "faces").get_facecolors()
    touching = np.argwhere(np.triu(code.hx.astype(int) @ code.hx.T, 1))
    assert len(np.unique(fills, axis=0)) == 3
    assert all((fills[a] != fills[b]).any() for a, b in touching)


@pytest.mark.parametrize("name", ["golay", "hexacode", "five-qubit", "five-qudit:3", "bb-72"])
def test_the_tanner_graph_has_each_position_apart_and_labelled(name):
    figure, witness = drawn(named(name))
    at = places(figure)
    gaps = np.linalg.norm(at[:, None] - at, axis=2) + np.eye(len(at))
    assert len(at) == witness.weight and gaps.min() > 0.5
    assert set(map(str, witness.support)) <= set(texts(figure))
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_the_edges_are_those_of_the_matrix():
    figure, witness = drawn(code := named("bb-72"))
    checks = code.hz if witness.values[0] == "X" else code.hx
    assert len(part(figure, "edges").get_segments()) == checks[:, witness.support].sum()


def test_nothing_is_cut_off():
    figure, _ = drawn(memory("surface_code:rotated_memory_z"))
    whole = figure.get_tightbbox()
    assert (whole.p0 >= 0).all() and (whole.p1 <= figure.get_size_inches()).all()


def test_a_dense_part_is_drawn_as_its_matrix():
    h = np.random.default_rng(0).integers(2, size=(30, 40))
    figure = dv.plot(dv.ClassicalCode(h), dv.Word(tuple(range(20)), (1,) * 20))
    assert np.array_equal(part(figure, "edges").get_array()[:, :, 0] < 0.5, h[:, :20].T)


@pytest.mark.parametrize("name", ["repetition:2000", "toric:100"])
def test_large_codes_and_heavy_witnesses(name):
    figure, witness = drawn(named(name))
    assert len(np.unique(places(figure), axis=0)) == witness.weight
    assert len(figure.findobj()) < 200


def test_a_word_that_meets_no_check():
    assert len(places(drawn(dv.ClassicalCode([[1, 1, 0]]))[0])) == 1


def test_an_error_shows_the_checks_that_it_trips():
    figure = dv.plot(named("surface:3"), dv.Word((4,), ("X",)))
    assert sorted(places(figure, "tripped check").tolist()) == [[0.5, 1.5], [1.5, 0.5]]
    assert len(places(dv.plot(named("repetition:3"), dv.Word((1,), (1,))), "tripped check")) == 2


def test_given_coordinates():
    code, rows = named("hamming:3"), np.arange(14).reshape(7, 2) ** 2
    figure, witness = drawn(code, coordinates=rows)
    assert np.array_equal(places(figure), rows[list(witness.support)])
    by_number = {position: rows[position] for position in witness.support}
    assert np.array_equal(places(dv.plot(code, witness, coordinates=by_number)), places(figure))
    figure, witness = drawn(code.punctured([0]), coordinates=rows)
    assert np.array_equal(places(figure), rows[1:][list(witness.support)])
    assert says(figure, "punctured at")
    assert len(np.unique(places(drawn(code, coordinates=[0] * 7)[0]), axis=0)) == 3


@pytest.mark.parametrize(
    ("coordinates", "cause"),
    [
        ([[0, 0]] * 6, "6 rows, but there are 7 bits"),
        ([[0, 0, 0, 0]] * 7, "one to three numbers"),
        ([[0, 0]] * 6 + [[0]], "one to three numbers"),
        ("abcdefg", "one to three numbers"),
        (7, "one to three numbers"),
        ([[0, np.nan]] * 7, "finite"),
        ({7: (0, 0)}, "from 0 to 6"),
        ({0: (0, 0)}, "no place for bit"),
    ],
)
def test_bad_coordinates(coordinates, cause):
    with pytest.raises(dv.InputError, match=cause):
        drawn(named("hamming:3"), coordinates=coordinates)


def test_a_circuit_shows_each_fault_with_its_gate_and_tick():
    circuit = memory("surface_code:rotated_memory_z")
    figure, witness = drawn(circuit)
    at = circuit.get_final_qubit_coordinates()
    faults = dv.ErrorModel.from_stim(circuit).explain(witness.support)
    centres = [np.mean([at[qubit] for qubit in fault.qubits], axis=0) for fault in faults]
    assert np.allclose(places(figure), centres, atol=0.5)
    for fault in faults:
        gate = " ".join([{1: "H", 2: "CX"}[len(fault.qubits)], *map(str, fault.qubits)])
        assert says(figure, f"tick {fault.tick}: {fault.gate} at {gate} flips {fault.flipped}")


def test_a_circuit_without_qubit_coordinates_still_lists_its_faults():
    circuit = memory("repetition_code:memory")
    figure, _ = drawn(circuit)
    assert says(figure, "detectors' coordinates") and says(figure, "3.  tick")
    assert says(drawn(circuit, coordinates=range(5))[0], "circuit's qubits")
    bare = type(circuit)("X_ERROR(0.1) 0\nM 0\nOBSERVABLE_INCLUDE(0) rec[-1]")
    assert says(drawn(bare)[0], "1.  tick 0: X_ERROR at M 0 flips X0")


def test_faults_on_one_qubit_are_apart_and_in_the_frame():
    circuit = pytest.importorskip("stim").Circuit(
        "QUBIT_COORDS(0, 0) 0\nQUBIT_COORDS(1, 0) 1\nM(0.1) 0\nOBSERVABLE_INCLUDE(0) rec[-1]\n"
        "REPEAT 39 {\nTICK\nM(0.1) 0\nDETECTOR rec[-1] rec[-2]\n}"
    )
    figure, _ = drawn(circuit)
    at, ax = places(figure), figure.axes[0]
    assert len(np.unique(at, axis=0)) == 40 and says(figure, "and 14 more")
    assert all(ax.viewLim.contains(*place) for place in at)


def test_a_model_is_drawn_in_the_plane_that_its_witness_spans():
    model = pytest.importorskip("stim").DetectorErrorModel("""
        error(0.1) D0 L0
        error(0.1) D0 D1
        error(0.1) D1
        detector(4, 7, 0) D0
        detector(4, 7, 1) D1
        detector(6, 7, 1) D2
    """)
    assert places(drawn(model)[0], "detector").tolist() == [[4, 0], [4, 1]]
    matrices = dv.ErrorModel([[1, 1, 0], [0, 1, 1]], [[1, 0, 0]])
    assert says(drawn(matrices)[0], "2 detectors that it meets")
    given = [[0, 0], [3, 1]]
    assert places(drawn(matrices, coordinates=given)[0], "detector").tolist() == given


def test_it_draws_on_given_axes_and_never_makes_formulas():
    from matplotlib.figure import Figure

    figure = Figure((9, 3))
    left, right = figure.subplots(1, 2)
    assert drawn(named("shor"), ax=right)[0] is figure
    assert right.collections and not left.collections and tuple(figure.get_size_inches()) == (9, 3)
    own = [*right.texts, *right.get_legend().get_texts()]
    assert own and not any(text.get_parse_math() for text in own)


def test_matplotlib_is_imported_only_to_draw_and_pyplot_never():
    script = (
        "import sys, distverify as dv, distverify._cli.bounds; code = dv.families.steane();"
        "draw, result = dv.plot, dv.distance(code); print('matplotlib' in sys.modules);"
        "draw(code, result)._repr_png_(); print('matplotlib.pyplot' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script]).split() == [b"False"] * 2


def test_codes_of_the_first_release_are_drawn():
    kept = pickle.loads((Path(__file__).parents[1] / "fixtures/objects-1.pickle").read_bytes())
    for name in ("classical", "generated", "css", "stabilizer", "subsystem", "model"):
        figure, witness = drawn(kept[name])
        assert len(places(figure)) == witness.weight


@pytest.mark.parametrize(
    ("name", "result", "cause"),
    [
        ("steane", lambda: dv.distance(named("shor")), "another code: it has n=9"),
        ("surface:3,5", lambda: dv.distance(named("surface:5,3"), sector="X"), "another code"),
        ("steane", lambda: dv.distance(named("hamming:3")), "another code"),
        ("bacon-shor:3", lambda: dv.Bracket(1, 1, dv.Word((4,), ("X",))), "another code"),
        ("steane", lambda: dv.Word((7,), ("X",)), "no position 7"),
        ("steane", lambda: dv.Word((0,), (1,)), "no symbol 1"),
        ("golay", lambda: dv.Word((0,), (2,)), "no symbol 2"),
        ("golay", lambda: dv.Word((), ()), "weight 0"),
        ("golay", lambda: dv.Word((1, 1), (1, 1)), "distinct"),
        ("steane", lambda: dv.verify(named("steane"), 2), "proved without one"),
        ("gross", lambda: dv.distance(named("gross"), timeout=0), "ended before"),
        ("steane", lambda: [0, 1, 2], "a Result, a Verdict or a Word"),
    ],
)
def test_refusals(name, result, cause):
    with pytest.raises(dv.InputError, match=cause):
        dv.plot(named(name), result())


@pytest.mark.parametrize(
    ("ending", "start"), [("png", b"\x89PNG"), ("PDF", b"%PDF"), ("svg", b"<?x")]
)
def test_the_command_writes_the_picture(tmp_path, ending, start):
    path = tmp_path / f"$\\frac$.{ending}"
    assert main(["verify", "steane", "--at-least", "4", "--plot", str(path)]) == 1
    assert path.read_bytes().startswith(start)


def test_without_a_witness_the_command_warns_and_keeps_its_status(tmp_path, capsys):
    assert main(["verify", "steane", "--at-least", "2", "--plot", str(tmp_path / "a.png")]) == 0
    assert "no witness to draw" in capsys.readouterr().err and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("h.svg --plot h.svg", "two different files"),
        ("steane --plot a.png --witness a.png", "two different files"),
        ("steane --plot missing/a.png", "cannot write"),
        ("steane --plot a.txt", "must end in"),
        ("steane --plot proof.svg", "holds a certificate"),
        ("steane --plot a.png", "distverify[plot]"),
    ],
)
def test_the_command_refuses_before_it_searches(tmp_path, monkeypatch, capsys, arguments, cause):
    monkeypatch.chdir(tmp_path)
    Path("h.svg").write_text("110\n011\n")
    dv.distance(named("steane"), certificate="proof.svg")
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    assert main(["distance", *arguments.split()]) == 2
    out, err = capsys.readouterr()
    assert out == "" and cause in err
