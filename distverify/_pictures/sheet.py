"""One set of axes, and the marks and colours that all pictures share."""

from collections.abc import Sequence
from io import BytesIO
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from distverify._algebra import Array
from distverify._pictures.geometry import fan_out

INK, GREY, FAINT, ALARM = "#22262e", "#7d8592", "#d3d7de", "#f2b701"
# By Pauli letter, in Stim's order of red, green and blue; "" is for all else.
STRONG = {"X": "#c8372d", "Y": "#1b8a5a", "Z": "#2563b5", "": "#5b3f9e"}
PALE = {"X": "#f8d9d2", "Y": "#d5eedb", "Z": "#d3e3f6", "": "#e8e6ee"}
# Whatever the user's settings, no text is a formula.
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}

_WIDTH, _HEIGHT, _LEAST_SIDE = 7.0, 5.6, 1.5  # inches, of the drawing alone
_BORDER = 0.2  # inches
_LARGEST_NODE, _SMALLEST_NODE, _SMALLEST_LETTER = 25.0, 2.5, 5.0  # points
_SIDES = [(1, -1), (1, 1), (-1, -1), (-1, 1), (1, 0), (-1, 0), (0, -1), (0, 1)]  # for a tag
_MANY_MARKS = 5000  # more would bloat a vector file


class Picture(Figure):
    """A notebook shows a plain Figure only once pyplot has been used."""

    def _repr_png_(self) -> bytes:
        self.savefig(content := BytesIO(), format="png")
        return content.getvalue()


class Sheet:
    def __init__(self, ax: Any = None) -> None:
        self._owns_figure = ax is None
        if ax is None:
            ax = Picture(dpi=110, facecolor="white").add_subplot(facecolor="white")
            ax.figure.set_layout_engine("none")
        self.ax: Any = ax
        self._size = np.array([_WIDTH, _HEIGHT])
        self._corners = np.zeros((2, 2))
        self._scale = 1.0  # points for a unit of the coordinates
        self._keys: dict[str, Any] = {}
        self._taken = np.zeros((0, 2))

    def frame(self, points: Array, margin: float, is_to_scale: bool = True) -> None:
        """Show these points, with y running down as in a matrix, and in Stim's diagrams."""
        low, high = points.min(axis=0) - margin, points.max(axis=0) + margin
        if self._owns_figure:
            room = np.array([_WIDTH, _HEIGHT])
        else:
            room = self.ax.get_position(original=True).size * self.ax.figure.bbox.size
            room = room / self.ax.figure.dpi
        inches = (room / (high - low)).min()
        if is_to_scale:
            self._size = np.maximum(inches * (high - low), _LEAST_SIDE)
            self.ax.set_aspect("equal")
        self._scale, self._corners = 72 * inches, np.array([low, high])
        self.ax.set(xlim=(low[0], high[0]), ylim=(high[1], low[1]))
        self.ax.set_axis_off()

    def fanned(self, at: Array, size: float) -> Array:
        """Moves apart the nodes that coincide. The frame grows to hold them."""
        gap = 1.05 * size / self._scale
        if not np.array_equal(moved := fan_out(at, gap), at):
            self.frame(np.vstack([self._corners, moved - gap, moved + gap]), 0)
        return moved

    def node_size(self, spacing: float, share: float = 0.62) -> float:
        """The diameter, in points, of nodes that lie so far apart."""
        return float(np.clip(share * spacing * self._scale, _SMALLEST_NODE, _LARGEST_NODE))

    def points(self, length: float) -> float:
        return length * self._scale

    def dots(self, at: Array, size: float, colour: Any, **style: Any) -> None:
        style = {"linewidths": 0, "zorder": 3, "rasterized": len(at) > _MANY_MARKS} | style
        self.ax.scatter(at[:, 0], at[:, 1], size**2, colour, **style)

    def squares(self, at: Array, size: float, text: str, fill: str, rim: str, **style: Any) -> None:
        """Checks of one kind, with their line of the legend."""
        if len(at):
            self.dots(at, size, fill, marker="s", edgecolors=rim, gid=text, **style)
            self.key(text, fill, "s", rim)

    def lines(self, segments: Any, width: float, colour: Any, **style: Any) -> None:
        style = {"zorder": 2, "capstyle": "round", **style}
        style["rasterized"] = len(segments) > _MANY_MARKS
        lines = LineCollection(segments, linewidths=width, colors=colour, **style)
        self.ax.add_collection(lines, autolim=False)

    def nodes(self, at: Array, size: float, kinds: Sequence[str], labels: Sequence[str]) -> None:
        """The positions of the witness, each with its label where that can be read."""
        self.keep_clear(at)
        colours = [STRONG[kind] for kind in kinds]
        rim = size / 18 if size > 6 else 0
        self.dots(at, size, colours, edgecolors="white", linewidths=rim, zorder=5, gid="witness")
        letter = min(0.5 * size, 1.15 * size / max(map(len, labels)), 10)
        for place, label in zip(at, labels, strict=True) if letter >= _SMALLEST_LETTER else ():
            self.ax.text(
                place[0], place[1], label, color="white", size=letter, weight="bold", ha="center",
                va="center_baseline", zorder=6, **PLAIN,
            )  # fmt: skip

    def keep_clear(self, at: Array) -> None:
        """Tags avoid these places."""
        self._taken = np.vstack([self._taken, at])

    def tag(self, place: Array, size: float, text: str, letter: float = 8) -> None:
        """Beside a node of this size, where there is most room."""
        sides, half = np.array(_SIDES), np.array([0.3 * letter * len(text), 0.55 * letter])
        offsets = sides * (half + (0.5 * size + 2) / np.linalg.norm(sides, axis=1)[:, None])
        others = (self._taken - place) * self._scale
        gaps = np.maximum(np.abs(others - offsets[:, None]) - half, 0)
        room = np.linalg.norm(gaps, axis=2)[:, others.any(axis=1)].min(axis=1, initial=size)
        offset = offsets[room.argmax()]
        self.keep_clear(place + (offset + half * np.array([[-1, 0], [0, 0], [1, 0]])) / self._scale)
        box = {"boxstyle": "round,pad=0.1", "fc": "white", "ec": "none", "alpha": 0.8}
        self.ax.annotate(
            text, tuple(place), (offset[0], -offset[1]), textcoords="offset points", size=letter,
            ha="center", va="center", color=INK, bbox=box, zorder=4.5, **PLAIN,
        )  # fmt: skip

    def key(self, text: str, colour: str, marker: str = "o", rim: str | None = None) -> None:
        """A line of the legend."""
        self._keys[text] = Line2D(
            [], [], linestyle="", marker=marker, markersize=9, markerfacecolor=colour,
            markeredgecolor=rim or colour,
        )  # fmt: skip

    def finish(self, title: str, subtitle: str) -> Any:
        """Gives the figure."""
        ax, keys = self.ax, self._keys
        ax.set_title(title, loc="left", size=13, weight="bold", color=INK, pad=22, **PLAIN)
        ax.annotate(
            subtitle, (0, 1), (0, 7), "axes fraction", "offset points", size=9.5, color=GREY,
            **PLAIN,
        )  # fmt: skip
        legend = ax.legend(
            list(keys.values()), list(keys), loc="upper left", bbox_to_anchor=(1.01, 1),
            frameon=False, fontsize=9, handletextpad=0.3, labelspacing=0.6, labelcolor=INK,
        )  # fmt: skip
        for text in legend.get_texts():
            text.set(**PLAIN)
        ax.set_anchor("NW")
        if self._owns_figure:
            self._fit_the_figure()
        return ax.figure.figure  # which differs for the axes of a subfigure

    def _fit_the_figure(self) -> None:
        """The drawing keeps the size for which its nodes were chosen, and the rest goes round."""
        figure = self.ax.figure
        figure.set_size_inches(self._size)
        self.ax.set_position((0, 0, 1, 1))
        whole = figure.get_tightbbox(FigureCanvasAgg(figure).get_renderer()).padded(_BORDER)
        figure.set_size_inches(whole.size)
        self.ax.set_position((*(-whole.p0 / whole.size), *(self._size / whole.size)))
