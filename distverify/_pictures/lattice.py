"""A word on the coordinates of its code, with each local check as a face."""

from collections import defaultdict
from itertools import pairwise

import numpy as np
from matplotlib.collections import PolyCollection

from distverify._algebra import Array
from distverify._base import InputError
from distverify._pictures.geometry import distinct, is_placed, spacing
from distverify._pictures.marks import Marks
from distverify._pictures.sheet import ALARM, FAINT, GREY, INK, PALE, STRONG, Sheet
from distverify._pictures.subject import Subject

_MOST_FACES = 8000  # beyond, only those that the word meets are drawn
_DOTS_ACROSS = 80  # of a lattice too fine to be drawn
_WIDEST_FACE = 1.6  # spacings from its centre to a corner
_LEAST_VISIBLE_NODE = 5.0  # points


class _Plane:
    """With a `period`, opposite sides are one."""

    def __init__(self, points: Array, period: Array | None) -> None:
        self.points, self.period = points, period
        self.placed = points[is_placed(points)]
        self.spacing = spacing(self.placed)
        self.low, self.high = self.placed.min(axis=0), self.placed.max(axis=0)

    def corners(self, positions: Array) -> Array:
        """Of one shape, unwrapped so as to lie together."""
        corners = self.points[positions]
        if self.period is None:
            return corners
        return corners - self.period * np.round((corners - corners[0]) / self.period)

    def copies(self, shape: Array) -> list[Array]:
        """A shape that crosses a side shows again at the opposite one."""
        if self.period is None or ((shape > self.low) & (shape < self.high)).all():
            return [shape]
        moved = (shape + self.period * (x, y) for x in (-1, 0, 1) for y in (-1, 0, 1))
        return [
            each
            for each in moved
            if (each.max(0) >= self.low).all() and (each.min(0) <= self.high).all()
        ]

    def is_local(self, corners: Array) -> bool:
        reach = np.linalg.norm(corners - corners.mean(axis=0), axis=1).max()
        return bool(reach <= _WIDEST_FACE * self.spacing)

    def face(self, corners: Array, is_on_the_rim: bool) -> Array:
        if len(corners) > 2:
            offsets = corners - corners.mean(axis=0)
            return corners[np.arctan2(offsets[:, 1], offsets[:, 0]).argsort()]
        centre = corners.mean(axis=0)
        along = corners[0] - centre if len(corners) == 2 else np.array([0.3 * self.spacing, 0])
        across = along[::-1] * (1, -1)
        if across @ (centre - (self.low + self.high) / 2) < 0:
            across = -across
        # A pair on the rim of a tiling bulges outwards; any other is a lens.
        angles = np.linspace(0, np.pi if is_on_the_rim else 2 * np.pi, 32)[:, None]
        bulge = 0.9 if is_on_the_rim else 0.4 if len(corners) == 2 else 1
        return centre + np.cos(angles) * along + bulge * np.sin(angles) * across


def _three_colours(faces: list[tuple[int, ...]]) -> list[str] | None:
    """Such that faces which share a position differ, if each is forced in turn."""
    at_position = defaultdict(list)
    for index, face in enumerate(faces):
        for position in face:
            at_position[position].append(index)
    near = [{other for p in face for other in at_position[p]} - {i} for i, face in enumerate(faces)]
    if not near[0]:
        return None
    colours = {0: "X", min(near[0]): "Y"}
    waiting = list(near[0])
    while waiting:
        index = waiting.pop()
        free = set("XYZ") - {colours.get(other) for other in near[index]}
        if index not in colours and len(free) == 1:
            colours[index] = free.pop()
            waiting += near[index]
    return [colours[index] for index in range(len(faces))] if len(colours) == len(faces) else None


def _draw_faces(sheet: Sheet, subject: Subject, plane: _Plane) -> Array:
    """Gives the checks that were drawn."""
    checks = subject.checks
    rows = range(checks.rows) if checks.rows <= _MOST_FACES else np.unique(subject.edges[:, 0])
    kinds: dict[tuple[int, ...], set[str]] = defaultdict(set)
    drawn = np.zeros(checks.rows, bool)
    for row in rows:
        if len(support := checks.support(row)) and plane.is_local(plane.corners(support)):
            kinds[tuple(support.tolist())].add(str(subject.check_kinds[row]))
            drawn[row] = True
    if not (faces := list(kinds)):
        return drawn
    is_doubled = all(len(each) > 1 for each in kinds.values())
    fills = [min(each) if len(each) == 1 else "" for each in kinds.values()]
    if is_doubled and (colours := _three_colours(faces)):
        fills = colours
        sheet.key("face with an X and a Z check", "white", "h", GREY)
    else:
        for kind in sorted(set(fills)):
            sheet.key(subject.check_noun(kind), PALE[kind], "s", GREY)
    is_tiling = 4 * sum(len(face) > 2 for face in faces) > len(faces)
    shapes, shades = [], []
    for face, fill in zip(faces, fills, strict=True):
        outline = plane.face(plane.corners(np.array(face)), is_tiling and len(face) == 2)
        shapes += (copies := plane.copies(outline))
        shades += [PALE[fill]] * len(copies)
    rim = min(sheet.points(plane.spacing) / 40, 0.8)
    patches = PolyCollection(shapes, fc=shades, ec=GREY, linewidths=rim, zorder=1, gid="faces")
    sheet.ax.add_collection(patches, autolim=False)
    return drawn


def _draw_links(sheet: Sheet, subject: Subject, plane: _Plane, drawn: Array, size: float) -> None:
    """Positions of the word that a check joins: in a face, the string of a topological code."""
    members = defaultdict(list)
    for check, place in subject.edges.tolist():
        members[check].append(place)
    strings, colours, far = [], [], list[tuple[Array, Array]]()
    for check, places in members.items():
        if not drawn[check]:
            far += pairwise(plane.points[subject.support[places]])
        elif len(places) == 2:
            strings += (copies := plane.copies(plane.corners(subject.support[places])))
            colours += [STRONG[subject.kinds[places[0]]]] * len(copies)
    sheet.lines(strings, size / 5, colours, zorder=4)
    if far:
        sheet.lines(far, 0.8, GREY, linestyles="dashed", gid="far checks")
        sheet.key(f"joined by a long {subject.check_noun()}", GREY, "_")


def _draw_tripped(sheet: Sheet, subject: Subject, plane: _Plane, size: float) -> None:
    shapes = (plane.corners(subject.checks.support(row)) for row in subject.tripped.nonzero()[0])
    if centres := [at for shape in shapes for at in plane.copies(shape.mean(axis=0)[None])]:
        text = f"tripped {subject.check_noun()}"
        sheet.squares(np.vstack(centres), 0.5 * size, text, ALARM, INK, linewidths=0.8, zorder=4)


def draw_lattice(
    sheet: Sheet, subject: Subject, marks: Marks, points: Array, period: Array | None
) -> str:
    """Gives the words for where the word is shown."""
    if len(missing := subject.support[~is_placed(points[subject.support])]):
        raise InputError(f"coordinates has no place for {subject.position_noun} {missing[0]}")
    plane = _Plane(points, period)
    margin = 0.6 * plane.spacing if period is None else 0.35 * plane.spacing
    sheet.frame(plane.placed, max(margin, 0.01 * (plane.high - plane.low).max()))
    size = max(sheet.node_size(plane.spacing), _LEAST_VISIBLE_NODE)
    marks.list_keys(sheet)
    drawn = _draw_faces(sheet, subject, plane)
    if len(dots := plane.placed) > _MOST_FACES:
        cell = (plane.high - plane.low).max() / _DOTS_ACROSS or 1
        sheet.dots(cell * distinct((dots / cell).round()), 2, FAINT, zorder=0)
    else:
        other = min(sheet.points(plane.spacing) / 4, 9)
        sheet.dots(dots, other, "white", edgecolors=GREY, linewidths=other / 9)
        sheet.key(f"other {subject.position_noun}", "white", rim=GREY)
    _draw_links(sheet, subject, plane, drawn, size)
    _draw_tripped(sheet, subject, plane, size)
    marks.draw(sheet, sheet.fanned(points[subject.support], size), size)
    return "on the code's lattice" + " (opposite sides are one)" * (period is not None)
