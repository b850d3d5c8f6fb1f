"""A pasted program is read for what it means, or refused with its line."""

# ruff: noqa: RUF001

import random
import re

import numpy as np
import pytest

from distverify import ClassicalCode, InputError
from distverify._io import table

HAMMING = [[1, 0, 1, 0, 1, 0, 1], [0, 1, 1, 0, 0, 1, 1], [0, 0, 0, 1, 1, 1, 1]]
# Their entries are 0 and 1, so that a field that is lost goes unnoticed by the range of entries.
KNOWN = [
    HAMMING,
    [[1, 1, 0, 0], [0, 1, 1, 0], [0, 0, 1, 1]],
    [[1, 0, 1, 1], [0, 1, 1, 1], [1, 1, 0, 1]],
    [[1] * 8, *([*row, 0] for row in HAMMING)],
    [[1, 1, 1, 1, 0, 0], [0, 0, 1, 1, 1, 1]],
]


def same(h, q):
    return h, q


def turned(h, q):
    return h.T, q


def ternary(h, q):
    return h % 3, 3


def systematic(h, q):
    return np.hstack([np.eye(len(h), dtype=int), h]), q


def extended(h, q):
    return np.vstack([h, np.ones_like(h[0])]), q


def shortened(h, q):
    return h[:, 1:], q


def flipped(h, q):
    return 1 - h, q


def edited(h, q):
    return np.vstack([h[0] ^ h[1], h[1:]]), q


def cornered(h, q):
    h = h.copy()
    h[0, 0] = 0
    return h, q


def unknowable(h, q):
    return None, q


# @ is the matrix, and <m> and <n> are its sizes. Forms that must be read come first.
LANGUAGES = {
    "python": {
        "head": ["import numpy as np"],
        "rows": [("np.array([", "[{}]", ", ", ",", "])"), ("np.asarray((", "({})", ",", ",", "))")],
        "comments": ["# {}"],
        "blocks": ['"""\n{}\n"""', "'''\n{}\n'''"],
        "read": {
            "np.array(@, dtype=np.int64)": same,
            "(@).copy()": same,
            "(@).T": turned,
            "np.transpose(@)": turned,
            "(@) % 3": ternary,
            "np.mod(@, 3)": ternary,
            "np.hstack([np.eye(<m>, dtype=int), @])": systematic,
            "np.vstack((@, np.ones((1, <n>), dtype=int)))": extended,
        },
        "other": {
            "(@)[:, 1:]": shortened,
            "np.delete(@, 0, axis=1)": shortened,
            "1 - (@)": flipped,
            "(@) ^ 1": flipped,
            "hypergraph_product(@)": unknowable,
            "wrap(@)": unknowable,
            "np.array(@, mode=2)": unknowable,
            "(@) * B": unknowable,
        },
        "idle": ["print(@)", "print(@.T)", "m, n = @.shape", 'print("100% #", @.shape[0])'],
        "changes": {
            "@[0] ^= @[1]": edited,
            "@[0, 0] = 0": cornered,
            "if True:\n    @ = @.T": turned,
            "if False:\n    @ = @.T": same,
            "for _ in range(2):\n    @ = @.T": same,
            "scramble(@)": unknowable,
        },
    },
    "matlab": {
        "head": ["clear; clc;", ""],
        "rows": [
            ("[", "{}", " ", ";", "]"),
            ("[", "{}", ", ", "", "]"),
            ("[ ...\n", "{}", " ", "; ...", "]"),
            ("[", "[{}]", " ", ";", "]"),
        ],
        "comments": ["% {}"],
        "blocks": ["%{{\n{}\n%}}"],
        "inner": ["%{{\n{}\n%}}", "%{{\n%{{\n%}}\n{}\n%}}"],
        "end": ";",
        "read": {
            "double(@)": same,
            "full(sparse(@))": same,
            "(@)'": turned,
            "(@).'": turned,
            "transpose(@)": turned,
            "mod(@, 3)": ternary,
            "[eye(<m>) @]": systematic,
            "[eye(<m>), @]": systematic,
            "[@; ones(1, <n>)]": extended,
            "vertcat(@, ones(1, <n>))": extended,
        },
        "other": {
            "~(@)": flipped,
            "1 - (@)": flipped,
            "xor(@, 1)": flipped,
            "gen2par(@)": unknowable,
            "(@) + B": unknowable,
        },
        "idle": ["disp(@)", "[m, n] = size(@)", "r = rank(@')", "fprintf('%d\\n', size(@, 1))"],
        "changes": {
            "@(1, 1) = 0": cornered,
            "@(:, 1) = []": shortened,
            "@ = @(:, 2:end)": shortened,
            "if false\n@ = @';\nend": same,
            "for i = 1:2\n@ = @';\nend": same,
            "fprintf('%d\\n', 1); @(1, 1) = 0": cornered,
            "my_script": unknowable,
        },
    },
    "julia": {
        "head": ["using LinearAlgebra", ""],
        "rows": [("[", "{}", " ", ";", "]"), ("Int[", "{}", " ", "", "]")],
        "comments": ["# {}"],
        "blocks": ["#=\n{}\n=#"],
        "inner": ["#=\n{}\n=#", "#= #= =# {} =#"],
        "read": {
            "Matrix{Int}(@)": same,
            "(@)'": turned,
            "permutedims(@)": turned,
            "(@) .% 3": ternary,
            "vcat(@, ones(Int, 1, <n>))": extended,
        },
        "other": {"(@)[:, 2:end]": shortened, "1 .- (@)": flipped, "nullspace(@)": unknowable},
        "idle": ["println(@)", "display(@')"],
        "changes": {"@[1, 1] = 0": cornered, "@ .= 1 .- @": flipped, "rref!(@)": unknowable},
    },
    "sage": {
        "head": ["F = GF(<q>)"],
        "rows": [
            ("matrix(F, [", "[{}]", ", ", ",", "])"),
            ("matrix(F, <m>, <n>, [", "{}", ",", ",", "])"),
        ],
        "comments": ["# {}"],
        "blocks": ['"""\n{}\n"""'],
        "read": {
            "(@).transpose()": turned,
            "(@).T": turned,
            "identity_matrix(F, <m>).augment(@)": systematic,
        },
        "other": {"(@).delete_columns([0])": shortened, "(@).right_kernel_matrix()": unknowable},
        "idle": ["print(@.rank())", "show(@)"],
        "changes": {"@[0, 0] = 0": cornered, "@.swap_columns(0, 1)": unknowable},
    },
    "gap": {
        "head": ['LoadPackage("guava");'],
        "rows": [
            ("[", "[{}]", ", ", ",", "] * Z(<q>)^0"),
            ("One(GF(<q>)) * [", "[{}]", ",", ",", "]"),
        ],
        "comments": ["# {}"],
        "sign": ":=",
        "end": ";;",
        "read": {"TransposedMat(@)": turned, "Immutable(@)": same},
        "other": {"NullspaceMat(@)": unknowable, "(@){[1..2]}": unknowable, "(@)^2": unknowable},
        "idle": ["Display(@)", "r := RankMat(@)"],
        "changes": {"@[1][1] := 0 * @[1][1]": cornered, "Remove(@, 1)": unknowable},
    },
    "magma": {
        "head": ["F := GF(<q>);"],
        "rows": [
            ("Matrix(F, [", "[{}]", ", ", ",", "])"),
            ("Matrix(F, <n>, [", "{}", ",", ",", "])"),
            ("KMatrixSpace(F, <m>, <n>) ! [", "{}", ", ", ",", "]"),
        ],
        "comments": ["// {}", "/* {} */"],
        "blocks": ["/*\n{}\n*/"],
        "inner": ["/* {} */", "/*\n{}\n*/"],
        "sign": ":=",
        "end": ";",
        "read": {"Transpose(@)": turned, "HorizontalJoin(IdentityMatrix(F, <m>), @)": systematic},
        "other": {"RemoveColumn(@, 1)": shortened, "KernelMatrix(@)": unknowable},
        "idle": ["print @", "Rank(@)"],
        "changes": {"@[1, 1] := 0": cornered, "SwapColumns(~@, 1, 2)": unknowable},
    },
    "mathematica": {
        "head": [""],
        "rows": [("{", "{{{}}}", ", ", ",", "}")],
        "comments": ["(* {} *)"],
        "blocks": ["(*\n{}\n*)"],
        "inner": ["(* (* *) {} *)"],
        "end": ";",
        "read": {},
        "other": {"Transpose[@]": turned, "@ // Transpose": turned, "Mod[@, 3]": ternary},
        "idle": [],
        "changes": {"@[[1, 1]] = 0": cornered},
    },
}
REMARKS = ["first try", "it's from Table 2", "50% checked", "see [3]", "a, b; c", "#1 (old)"]


class Program:
    """A random text, with the matrix and the field that it leaves; `h` is None if nobody knows."""

    def __init__(self, language, seed):
        self.rng = rng = random.Random(f"{language} {seed}")
        self.forms = forms = LANGUAGES[language]
        self.h, self.name = np.array(rng.choice(KNOWN)), rng.choice(["H", "G", "Gsys", "M"])
        self.q = rng.choice([2, 3, 5]) if "<q>" in str(forms) else 2
        self.is_ordinary = True
        self.lines = [self.filled(rng.choice(forms["head"]), "")]
        self.assign(self.wrapped(self.literal(), rng.randrange(3)))
        for _ in range(rng.randrange(3)):
            if rng.random() < 0.15:
                self.is_ordinary = False
                self.add(self.applied(forms["changes"], self.name))
            elif rng.random() < 0.5 or not forms["idle"]:
                self.assign(self.wrapped(self.name, 1))
            else:
                self.add(self.filled(rng.choice(forms["idle"]), self.name))
        self.text = "\n".join(self.lines) + "\n"

    def filled(self, form, inside):
        sizes = np.shape(self.h) or (1, 1)
        for mark, value in zip(("<m>", "<n>", "<q>", "@"), (*sizes, self.q, inside), strict=True):
            form = form.replace(mark, str(value))
        return form

    def applied(self, forms, inside):
        form = self.rng.choice(list(forms))
        text = self.filled(form, inside)
        if self.h is not None:
            self.h, self.q = forms[form](self.h, self.q)
        return text

    def wrapped(self, text, times):
        for _ in range(times):
            is_other = self.rng.random() < 0.15
            self.is_ordinary &= not is_other
            if forms := self.forms["other" if is_other else "read"]:
                text = self.applied(forms, text)
        return text

    def comment(self, kind, words):
        forms = self.forms.get(kind)
        return self.rng.choice(forms).format(words) if forms and self.rng.random() < 0.3 else ""

    def literal(self):
        opening, row, between, end, closing = self.rng.choice(self.forms["rows"])
        decoy = row.format(between.join("1" * self.h.shape[1])) + end
        text = ""
        for entries in self.h[:-1].tolist():
            text += row.format(between.join(map(str, entries))) + end
            text += f" {self.comment('comments', self.rng.choice([*REMARKS, '3']))}\n"
            if "..." not in end and (
                comment := self.comment(self.rng.choice(["inner", "comments"]), decoy)
            ):
                text += comment + "\n"
        last = row.format(between.join(map(str, self.h[-1])))
        return self.filled(f"{opening}@{closing}", text + last)

    def add(self, statement):
        if block := self.comment("blocks", f"{self.name} = {self.name}(1, 1) + 1"):
            self.lines.append(block)
        remark = self.comment("comments", self.rng.choice(REMARKS))
        self.lines.append(f"{statement}{self.forms.get('end', '')} {remark}")

    def assign(self, value):
        self.add(f"{self.name} {self.forms.get('sign', '=')} {value}")


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_random_program_is_read_rightly_or_refused(read, language):
    programs, refused = [Program(language, seed) for seed in range(150)], 0
    for program in programs:
        try:
            code = read(program.text)
        except InputError as error:
            assert not program.is_ordinary, f"{program.text}\n{error}"
            assert re.search(r"line \d", str(error)), f"{program.text}\n{error}"
            refused += 1
            continue
        assert program.h is not None, program.text
        make = ClassicalCode.from_generator if program.name[0] == "G" else ClassicalCode
        expected = make(program.h, program.q)
        assert (code.q, code.h.tolist()) == (expected.q, expected.h.tolist()), program.text
    assert 0 < refused < 0.4 * len(programs)


def test_the_random_programs_mean_to_python_what_the_test_takes_them_to(capsys):
    for program in (Program("python", seed) for seed in range(150)):
        if program.h is not None:
            exec(program.text, variables := {})
            assert np.array_equal(variables[program.name], program.h), program.text


H, NESTED, SPACED = [[1, 1, 0], [0, 1, 1]], "[[1,1,0],[0,1,1]]", "[1 1 0; 0 1 1]"


@pytest.mark.parametrize(
    ("text", "q", "h"),
    [
        (f"H = np.array({NESTED})\nH %= 3", 3, H),
        (f"p = 5\nH = (np.array({NESTED})\n  % p)", 5, H),
        (f"H = np.array({NESTED}) \\\n  % 3", 3, H),
        (f"H = {SPACED} % 3", 2, H),
        (f"H = np.array({NESTED}).view(galois.GF(3))", 3, H),
        (f"rng = np.random.default_rng(0)\nH = {NESTED}", 2, H),
        (f"code.q = 3;\ncode.H = {SPACED};", 3, H),
        (">> H = mod(H, 3)\nH =\n1 1 0\n0 1 1", 3, H),
        (f"for testing only\n#=====\n{NESTED}", 2, H),
        ("H = logical([ ...\n 1 1 0; ...\n 0 1 1 ...\n ]);", 2, H),
        ("H = [1 1 0; ... first check\n0 1 1];", 2, H),
        (f'# {{"a": 1}}\nH = np.array({NESTED}) % 3', 3, H),
        (r"\begin{matrix}1&1&0\\0&1&1\end{matrix}_{\mathbb{F}_3}", 3, H),
        ("clear\nH = [1,1,0,\n0,1,1];", 2, H),
        ("H = [1 1, 0; 0 1, 1]", 2, H),
        ("H = [[1 1] [0]\n[0 1] [1]]", 2, H),
        ("H = [[1;0] [1;1] [0;1]]", 2, H),
        ("H = [[1 0]' [1 1]' [0 1]']", 2, H),
        ("H = [[1,1],[0];[0,1],[1]]", 2, H),
        ("using Oscar\nH = [[1,0] [1,1] [0,1]]", 2, H),
        ("r1 = [1,1,0]\nr2 = [0,1,1]\nH = [r1, r2]", 2, H),
        ("P = [1; 2];\nH = mod([-P' eye(1); 0 1 1], 3);", 3, [[2, 1, 1], [0, 1, 1]]),
        ("int H[2][3] = {1,1,0, /* 1, */ 0,1,1};", 2, H),
        ("H = mod([11 11 10; 10 11 11], 2)", 2, H),
        ("[[110], [011]]", 2, H),
        ("a := Z(4);;\nH := [[a, 0*a, a^2]];", 4, [[2, 0, 3]]),
        (f"C = LinearCode(matrix(GF(2), {SPACED}), true)", 2, H),
        (f"M := Matrix(GF(2), {NESTED});\nprint LinearCode(M);", 2, [[1, 1, 1]]),
        ("z = 2;\nP = [1 -1];\nH = ldpcQuasiCyclicMatrix(z, P);", 2, [[0, 1, 0, 0], [1, 0, 0, 0]]),
        (r"\begin{matrix}1&1&0\\ \iffalse 1&1&1\\ \fi 0&1&1\end{matrix} \pmod{3}", 3, H),
        ("# each line has column indices, counted from 1\n1 2\n2 3", 2, H),
        ("# n = 3; row supports\nchecks = [[0, 1],\n [1, 2]]", 2, H),
        ("# n = 4; the positions of the ones\n0,1,2\n1", 2, [[1, 1, 1, 0], [0, 1, 0, 0]]),
        ("# first the column indices\n0 1 2\n1 1 0\n0 1 1", 2, H),
        ("H = [1 1 0\n0 1 1]; % over GF(3)", 3, H),
        ("H = np.array([\n[1, 1, 0],\n[0, 1, 1],\n])  # ternary", 3, H),
        (f"A = {SPACED};\nH = A; % mod 5", 5, H),
        ("1 1 0 # f_2\n0 1 1 # f_3, i = 0 (mod 3)", 2, H),
        ("1 0\n1 1\n0 1 % transposed", 2, H),
        ("Many say so. " * 30 + r"It is over GF(3): \begin{matrix}1&1&0\\0&1&1\end{matrix}", 3, H),
        (f"In [3]: H\nOut[3]:\narray({NESTED})", 2, H),
        (f"In [3]: G\nOut[3]: array({NESTED})", 2, [[1, 1, 1]]),
        (f"import numpy as np\nG: np.ndarray = np.array({NESTED})", 2, [[1, 1, 1]]),
        ("A = np.array([[1], [0]])\nH = np.concatenate((A, [[1, 0], [1, 1]]), axis=1)", 2, H),
        ("H = np.concatenate((np.array([[1, 1, 0]]), np.array([[0, 1, 1]])))", 2, H),
        (f"H = mod.({SPACED}, 3)", 3, H),
        ('using Nemo\nF, b = finite_field(2, 2, "u")\nH = matrix(F, [1 b b+1])', 4, [[1, 2, 3]]),
        (f"H = {SPACED};\nfigure;\nspy(H); title('checks');", 2, H),
    ],
)
def test_programs_that_are_read(read, text, q, h):
    code = read(text)
    assert (code.q, code.h.tolist()) == (q, h)


@pytest.mark.parametrize(
    "text",
    [
        "H = gf([1 5], 3, 'D^3+D^2+1');",
        "% primitive polynomial D^3+D^2+1\nH = gf([1 5], 3);",
        "GF(2^3) array. Primitive Polynomial = D^3+D^2+1 (decimal 13)\nArray elements =\n1 5",
        "GF(2^3) array. Primitive Polynomial = D^3+D^2+1\nArray elements =\n1 5",
        '>>> GF = galois.GF(8, irreducible_poly="x^3 + x^2 + 1")\n>>> H\nGF([[1, 5]], order=2^3)',
        "F = galois.GF(2**3, irreducible_poly=13)\nGF([[1, 5]], order=2^3)",
        "R.<y> = GF(2)[]\nf = y^3+y^2+1\nK.<a> = GF(8, modulus=f)\nmatrix(K, [[1, a^3]])",
        "P<x> := PolynomialRing(GF(2));\nF<w> := ext<GF(2) | x^3+x^2+1>;\nMatrix(F, [[1, w^3]]);",
        "# GF(8) modulo y^3 + y^2 + 1\n1 5",
        "# GF(8), w^3 = w^2 + 1\n1 w^3",
        "# GF(8) with α³ + α² + 1 = 0\n1 α^3",
        "# over GF(8) = GF(2)[x]/(x^3+x^2+1)\n1 5",
        "# GF(8), primitive polynomial 0xD\n1 5",
        "# modulo x^3+x^2+1\ngf([1 5], 3)",
        "A = [1 5];\nH = A; % GF(8), primitive polynomial x^3+x^2+1",
        "Galois Field:\n  name: GF(2^3)\n  characteristic: 2\n  degree: 3\n  order: 8\n"
        "  irreducible_poly: x^3 + x^2 + 1\n  primitive_element: x\nGF([[1, 5]], order=2^3)",
    ],
)
def test_a_stated_polynomial_is_used(read, text):
    code = read(text)
    assert (code.q, code.polynomial, code.h.tolist()) == (8, 13, [[1, 5]])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (f"H = {NESTED} % 3", {}, "line 1: this % may be"),
        (f"H = F({NESTED})", {}, "'F' is not evaluated"),
        (f"H = Base.reshape({SPACED}, 2, 3)", {}, "'reshape' is not"),
        (f"if False:\n    H = {NESTED}", {}, "line 1: conditions"),
        (f"H = np.array({NESTED})\nH.shape = (3, 2)", {}, "line 2"),
        (f"def make():\n    H = np.array({NESTED})\n    return H.T", {}, "line 3"),
        (f"H = {SPACED};\nreturn\nH = H';", {}, "line 3"),
        (f"H = {SPACED};\nclear H", {}, "line 2"),
        (f"H = {SPACED};\nHe = [H; 1 1 1];", {}, "line 2: the code may be that of 'H'"),
        (f"H = my_hamming_code(3)\nv = {SPACED}", {}, "'H' is not evaluated"),
        (f"Gfoo = {SPACED}", {}, "generator matrix, which this may or may not be"),
        ("Hx\n1 1\nHz\n1 1\nHz = Hz'", {}, "line"),
        ("H = [1,1,0,0]\nM = matrix(GF(2), 2, 2, H)", {}, "line 2"),
        ("H = np.array([[2, 1]], dtype=bool) % 3", {}, "'bool' would change"),
        ("H = [1,1,0,\n0,1,1];", {}, "line 1: this may be one row or several"),
        ("H = [[1 1\n0 1]\n[1 1\n0 0]]", {}, "one row or several"),
        ("H = [[1,\n0], [1,\n1]];", {}, "one row or several"),
        ("0 1 2\n1", {}, "line 2"),
        ("H = [[1 1 0] [0 1 1]]", {}, "the parts of one row"),
        ("H = [[1,0] [1,1] [0,1]]", {}, "as columns to Julia"),
        ("# GF(8), primitive polynomial x3 + x2 + 1\n1 5", {}, "--polynomial"),
        (f"H = GF({NESTED}, 3)", {}, "'GF' is not evaluated"),
        ("H = csr_matrix(([1, 1], [0, 1], [0, 1]))", {}, "'csr_matrix' is not"),
        ("H := SparseMatrix(GF(2), 1, 3, [1, 1, 1]);", {}, "'SparseMatrix' is not"),
        ("H := Adjoint(Matrix(GF(2), [[1, 1], [0, 1]]));", {}, "'Adjoint' is not"),
        (r"\operatorname{rowspan}\begin{pmatrix}1&1\end{pmatrix}", {}, "formula"),
        ("H = [1;0;; 1;1]", {}, "joins columns"),
        ("| 1 | 2 | 3 |\n|---|---|---|\n| 1 | 1 | 0 |", {"q": 5}, "line 2"),
        ("H = np.concatenate(([1, 1], [0, 1]))", {}, "'concatenate' is not"),
        (f"H = np.concatenate(({NESTED}, {NESTED}), axis=None)", {}, "'concatenate' is not"),
        (f"In [1]: H\nOut[1]: {NESTED}\nIn [2]: H + 1\nOut[2]: {NESTED}", {}, "second matrix"),
        ("hx = [[1, 1]]\nhz = [[0, 0]]\ncode = CSSCode(hz, hx)", {}, "line 3: 'CSSCode' is not"),
        ("H = [1,1,0]'", {}, "a row or a column"),
        ("H = [1, 2 -1]", {"q": 3}, "a sign"),
        ("[[1 1]\n ...\n [0 1]]", {}, "left out"),
        ("H = [1 1\n%{\n0 1];", {}, "line 2: this comment is never closed"),
        ("int H[][2] = {{1,1},\n#if 0\n{0,1}\n#endif\n};", {}, "line 2: conditions"),
        ("H = eye(100000); v = [1 1]", {}, "limit"),
        ("A = [1 1; 1 1];" + "A = [A A; A A];" * 30, {}, "too large"),
        ("H = ldpcQuasiCyclicMatrix(2, [0 1])", {"lift": 3}, "lift is 2"),
        ("K.<a> = GF(8, modulus=f)\nmatrix(K, [[1, a]])", {}, "line 1: the field's polynomial"),
        ("sage: K.<a> = GF(8, modulus=f)\nsage: H\n[1 a]", {}, "line 1 .*--polynomial"),
        ("# over GF(8), p(x) = x^3+x^2+1\n1 2", {}, "line 1 .*--polynomial"),
        ("# over GF(8), primitive polynomial [1 1 0 1]\n1 2", {}, "--polynomial"),
        ("# over GF(9), primitive element x+1\n1 w", {}, "primitive element x.1"),
        ("GF([[1, α]], order=3^2)", {"polynomial": "x^2+1"}, "primitive element"),
        ("0 2 4\n1 2 5\n3 4 5\n2 4 5", {}, "--q.*--lift.*column indices"),
        ("0 2 4 6\n1 2 5", {}, "line 2.*column indices"),
        ("# column indices\n1 3 5 7\n2 3 6 7", {}, "counted from 0"),
        ("# column indices\n0 2 4 6\n1 2 5 6", {"q": 7}, "also entries over GF.7"),
        ("Stabilizers\n1 1 1 1\n2 2 2 2", {}, "if Paulis, add a comment"),
        ("# 0=X 1=I 2=Z 3=Y\n1 1 1 1\n2 2 2 2", {}, "0 for I"),
        ('s = ["XXXX", "ZZZZ"]\ns[0] = "XXII"', {}, "line 2: .* changes a list"),
        ('s = ["X0*X1", "Z0*Z1"][1]', {}, "line 1: .* changes a list"),
        ('stabs = ["XXXX", "ZZZZ"]\nerrors = ["XXII"]', {}, "line 2: 'errors' is one of"),
    ],
)
def test_programs_that_are_refused(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    "legend", ["(0=I, 1=X, 2=Z, 3=Y)", "I=0 X=1 Z=2 Y=3", "0, 1, 2, 3 stand for I, X, Z, Y"]
)
def test_digits_that_a_title_defines_as_paulis(read, legend):
    for rows in ("1 3 0\n3 1 2", "130\n312", "[[1, 3, 0], [3, 1, 2]]"):
        assert read(f"# {legend}\n{rows}").s.tolist() == read("XYI\nYXZ").s.tolist()


def test_the_comments_that_errors_advise_are_understood(read):
    for rows, expected in [("0 2 4 6\n1 2 5 6", (7, 5)), ("1 1 1 1\n2 2 2 2", (4, 2))]:
        with pytest.raises(InputError) as caught:
            read(rows)
        code = read(re.findall("'(# [^']*)'", str(caught.value))[-1] + "\n" + rows)
        assert (code.n, code.k) == expected


def test_a_css_code_of_the_named_checks_says_nothing_new(read):
    code = read("hx = [[1, 1, 1, 1]]\nhz = [[1, 1, 0, 0]]\ncode = CSSCode(hx, hz)")
    assert (code.hx.tolist(), code.hz.tolist()) == ([[1, 1, 1, 1]], [[1, 1, 0, 0]])


def test_a_text_is_read_alike_in_slices(read, monkeypatch):
    monkeypatch.setattr(table, "_LETTERS_AT_ONCE", 5)
    assert read("1 1 0 % a\n\n# b\n0 1 1\n").h.tolist() == H
    assert read("1,１,0\n,,\n,,\n\x1b[1m0,1,１\n").h.tolist() == H
    assert read("H = [1 1 0 % a\n%{\n1 1 1\n1 1 1\n%}\n0 1 1]").h.tolist() == H
    with pytest.raises(InputError, match="line 4: expected a whole number, not 'x'"):
        table.Table.parse("1 1 0 1\n0 1 1 1\n\n0 x\n")
    assert table.Table.parse("1 1 0 1\n0 1 1 1\n\n0\n").lines.tolist() == [1, 2, 4]
