"""`convert`, the description of what was read, and word lists."""

import pytest
from click.testing import CliRunner

import distverify as dv
from distverify import InputError, StabilizerCode
from distverify._cli.convert import convert
from distverify._cli.inputs import read_input
from distverify._cli.output import describe
from distverify._io.words import format_words


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(arguments, stdin=None):
    return CliRunner().invoke(convert, arguments.split(), stdin, catch_exceptions=False)


def test_convert():
    assert run("- --kind stabilizer --to paulis", "1100\n0011").stdout.startswith("XX\nZZ\n")
    run("steane -o x.alist --output-z z.alist")
    run("x.alist z.alist -o steane.json")
    assert read_input("steane.json").hz.tolist() == read_input("steane").hz.tolist()
    with pytest.raises(InputError, match="-o"):
        run("steane.json out.npz")


def test_a_file_wins_over_a_name(tmp_path):
    assert read_input("steane").n == 7
    with pytest.raises(InputError, match="--q is for files"):
        read_input("steane", q=3)
    with pytest.raises(InputError, match=r"no file 'stean'.*steane"):
        read_input("stean")
    with pytest.raises(InputError, match="cannot read"):
        read_input("absent.mtx")
    (tmp_path / "steane").write_text("1 1")
    assert read_input("steane").n == 2


def test_describe(tmp_path):
    code = StabilizerCode(["YYII", "XXZZ"])
    assert describe(code) == "stabilizer code, n = 4, GF(2), 2 checks of weight 2 to 4"
    assert f"k = {code.k}," in describe(code)
    (tmp_path / "h").write_text("My code\n1 2 3")
    assert describe(read_input("h", q=4)) == (
        "classical code, n = 3, GF(4) modulo x^2+x+1, 1 check of weight 3 "
        "(read: check matrix; title on line 1)"
    )


def test_messages_hold_no_control_codes(tmp_path):
    (tmp_path / "h").write_text("1 1\n1 \x1b[2J\x9b")
    for name in ("h", "\x1b[2J.mtx", "\x1b[2J"):
        with pytest.raises(InputError) as caught:
            read_input(name)
        assert str(caught.value).isprintable()


def written(format, words, n=None):
    return "".join(format_words((dv.Word(*word) for word in words), format, n))


def test_word_lists():
    paulis = [((0, 3), ("X", "X")), ((1,), ("Z",))]
    assert written("paulis", paulis) == "X0*X3\nZ1\n"
    assert written("paulis", paulis, 5) == "XIIXI\nIZIII\n"
    assert written("nzlist", [((0, 4), (1, 1))]) == "%% NZLIST\n2  1 5\n"
    assert written("nzlist", paulis).endswith("% X-type words\n2  1 4\n% Z-type words\n1  2\n")


@pytest.mark.parametrize(
    ("words", "format", "cause"),
    [
        (dv.Word((0, 1), (1, 2)), "nzlist", "only binary words"),
        (dv.Word((0, 1), ("X", "Z")), "nzlist", "all X or all Z"),
        (dv.Word((0, 1), (1, 1)), "paulis", "on qubits"),
        (dv.Word((3,), ("X",)), "paulis", "position 3"),
        ([1, 2], "text", "not int"),
        (None, "text", "not NoneType"),
    ],
)
def test_unsuitable_words_leave_an_existing_file_alone(tmp_path, words, format, cause):
    (path := tmp_path / "words.txt").write_text("earlier work")
    with pytest.raises(InputError, match=cause):
        dv.save_words(words, path, format, n=3)
    assert path.read_text() == "earlier work"
