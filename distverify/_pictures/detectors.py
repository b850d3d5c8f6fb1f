"""The errors of a witness, between the detectors that they trip."""

import numpy as np

from distverify._algebra import Array
from distverify._pictures.geometry import distinct, fan_out, is_placed, repulsion, spacing
from distverify._pictures.marks import Marks
from distverify._pictures.sheet import FAINT, GREY, PLAIN, Sheet
from distverify._pictures.subject import Subject
from distverify._pictures.tanner import draw_graph, met_checks

_MOST_TAGS = 40
_LEAST_NODE = 9.0  # points


def can_place(subject: Subject, table: Array) -> bool:
    checks, edges = met_checks(subject)
    return len(set(edges[:, 0])) == len(subject.support) and bool(is_placed(table[checks]).all())


def _view(placed: Array, own: Array) -> list[int]:
    """The two axes that keep most of the word's detectors apart, and then most of all."""

    def merit(axes: list[int]) -> tuple[int, int]:
        return len(np.unique(own[:, axes], axis=0)), int(
            (np.ptp(placed[:, axes], axis=0) > 0).sum()
        )

    return max([0, 1], [0, 2], [1, 2], key=merit)


def _error_places(edges: Array, weight: int, detectors: Array, scene: Array, gap: float) -> Array:
    """Amid its detectors. An error with just one ends at a boundary, so it points outwards."""
    ends = detectors[edges[:, 1] - weight]
    counts = np.bincount(edges[:, 0])
    places = np.column_stack([np.bincount(edges[:, 0], axis) / counts for axis in ends.T])
    centre = detectors.mean(axis=0) if len(detectors) > 1 else scene.mean(axis=0)
    for error in (counts == 1).nonzero()[0]:
        outwards = places[error] - centre
        if len(detectors) == 1 or not outwards.any():
            outwards = np.array([(-1.0) ** error, 0])
        places[error] += 0.7 * gap * outwards / np.linalg.norm(outwards)
    return places


def draw_detectors(sheet: Sheet, subject: Subject, marks: Marks, table: Array) -> str:
    """Gives the words for where the word is shown."""
    checks, edges = met_checks(subject)
    placed, weight = table[is_placed(table)], len(subject.support)
    axes = _view(placed, table[checks])
    scene = distinct(placed[:, axes])
    gap = spacing(scene)
    detectors = fan_out(table[checks][:, axes], 0.6 * gap)
    errors = _error_places(edges, weight, detectors, scene, gap)
    at = np.vstack([fan_out(errors, 0.45 * gap), detectors])
    for _ in range(20 if weight <= _MOST_TAGS else 0):
        at[:weight] += repulsion(at, 0.55 * gap)[:weight]
    sheet.frame(np.vstack([scene, at]), max(0.6 * gap, 0.03 * np.ptp(scene, axis=0).max()))
    size = max(sheet.node_size(gap, 0.5), _LEAST_NODE)
    sheet.dots(scene, min(sheet.points(gap) / 5, 8), FAINT, marker="s", zorder=1)
    draw_graph(sheet, subject, marks, at, size)
    sheet.key("other detector", FAINT, "s")
    (hidden,) = {0, 1, 2} - set(axes)
    is_solid, depths = np.ptp(placed[:, hidden]) > 0, set(table[checks, hidden])
    if len(depths) > 1 and len(checks) <= _MOST_TAGS:
        for place, depth in zip(at[weight:], table[checks, hidden], strict=True):
            sheet.tag(place, 0.5 * size, f"{'xyt'[hidden]} = {depth:g}", 7.5)
    ax = sheet.ax
    ax.set_axis_on()
    ax.spines[:].set_color(FAINT)
    ax.tick_params(color=FAINT, labelcolor=GREY, labelsize=8)
    for axis, shown in zip((ax.xaxis, ax.yaxis), axes, strict=True):
        name = "xyt"[shown] if is_solid else f"coordinate {shown}"
        axis.set_label_text(name, color=GREY, size=9, **PLAIN)
    level = f", at {'xyt'[hidden]} = {min(depths):g}" * bool(is_solid and len(depths) == 1)
    return f"on the detectors' coordinates{level}"
