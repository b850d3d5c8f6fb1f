"""The word's part of the Tanner graph: its positions, and the checks that they meet."""

import numpy as np
from matplotlib.colors import to_rgb

from distverify._algebra import Array
from distverify._pictures.geometry import spacing
from distverify._pictures.graph_layout import lay_out
from distverify._pictures.marks import Marks
from distverify._pictures.sheet import ALARM, FAINT, GREY, INK, PALE, PLAIN, STRONG, Sheet
from distverify._pictures.subject import Subject

# Beyond both of these, the edges of a graph cannot be followed.
_MOST_EDGES_ANYHOW, _MOST_EDGES_PER_NODE = 60, 1.9
_MOST_TICKS = 48
_MOST_CELLS_ACROSS = 500  # more rows or columns share them


def met_checks(subject: Subject) -> tuple[Array, Array]:
    """Those checks, and the edges between nodes: the word's positions, and then the checks."""
    checks, numbers = np.unique(subject.edges[:, 0], return_inverse=True)
    return checks, np.column_stack([subject.edges[:, 1], len(subject.support) + numbers])


def draw_graph(sheet: Sheet, subject: Subject, marks: Marks, at: Array, size: float) -> None:
    """`at` has a place for each node of `met_checks`."""
    checks, edges = met_checks(subject)
    weight, tripped = len(subject.support), subject.tripped[checks]
    marks.list_keys(sheet)
    sheet.keep_clear(np.vstack([at, at[edges].mean(axis=1)]))
    sheet.lines(at[edges], min(size / 14, 1.4), GREY, gid="edges")
    side, width = 0.45 * size, size / 25
    for kind, rim in (("X", STRONG["X"]), ("Z", STRONG["Z"]), ("", INK)):
        chosen = at[weight:][~tripped & (subject.check_kinds[checks] == kind)]
        sheet.squares(chosen, side, subject.check_noun(kind), PALE[kind], rim, linewidths=width)
    text = f"tripped {subject.check_noun()}"
    sheet.squares(at[weight:][tripped], side, text, ALARM, INK, linewidths=width)
    marks.draw(sheet, at[:weight], size)


def _draw_matrix(sheet: Sheet, subject: Subject, marks: Marks) -> None:
    """A row for each position, a column for each check, and a mark for each edge."""
    checks, edges = met_checks(subject)
    weight, ax = len(subject.support), sheet.ax
    rows, columns = edges[:, 0], edges[:, 1] - weight
    height, width = min(weight, _MOST_CELLS_ACROSS), min(len(checks), _MOST_CELLS_ACROSS)
    cells = np.full((height, width, 3), 0.97)
    cells[:, subject.tripped[checks].nonzero()[0] * width // len(checks)] = to_rgb(ALARM)
    colours = np.array([to_rgb(STRONG[kind]) for kind in marks.kinds])
    cells[rows * height // weight, columns * width // len(checks)] = colours[rows]
    extent = -0.5, len(checks) - 0.5, weight - 0.5, -0.5
    ax.imshow(cells, aspect="auto", interpolation="nearest", extent=extent, gid="edges")
    sheet.frame(np.array([[0, 0], [len(checks) - 1, weight - 1]]), 0.5, is_to_scale=False)
    ax.set_axis_on()
    names = [f"{name}: {tag}" for name, tag in zip(marks.labels, marks.tags, strict=False)]
    for axis, labels, noun, most in (
        (ax.yaxis, names or marks.labels, subject.position_noun, _MOST_TICKS),
        (ax.xaxis, list(map(str, checks)), subject.check_noun(), _MOST_TICKS // 3),
    ):
        step = -(-len(labels) // most)
        axis.set_ticks(range(0, len(labels), step), labels[::step], size=8, **PLAIN)
        axis.set_label_text(noun, color=GREY, **PLAIN)
        if len(labels) <= 4 * _MOST_TICKS:
            axis.set_ticks(np.arange(len(labels) - 1) + 0.5, minor=True)
            axis.grid(which="minor", color="white", linewidth=0.6)
    ax.tick_params(which="both", length=0)
    ax.spines[:].set_color(FAINT)
    marks.list_keys(sheet)
    if subject.tripped.any():
        sheet.key(f"tripped {subject.check_noun()}", ALARM, "s")


def draw_tanner(sheet: Sheet, subject: Subject, marks: Marks) -> str:
    """Gives the words for where the word is shown."""
    checks, edges = met_checks(subject)
    count = len(subject.support) + len(checks)
    met = f"{len(checks)} {subject.check_noun()}{'s' * (len(checks) != 1)}"
    if len(edges) > max(_MOST_EDGES_ANYHOW, _MOST_EDGES_PER_NODE * count):
        _draw_matrix(sheet, subject, marks)
        return f"and where it meets {met}"
    at = lay_out(count, edges)
    sheet.frame(at, max(0.5, 0.03 * np.ptp(at)))
    draw_graph(sheet, subject, marks, at, sheet.node_size(spacing(at, 0.2), 0.9))
    return f"with the {met} that it meets"
