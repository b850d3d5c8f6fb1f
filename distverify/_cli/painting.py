"""Puts the progress bar on the screen. Only a slow command imports this, and with it rich."""

from collections.abc import Sequence

from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from distverify._cli.gauges import Gauge

_SHORTEST_BAR, _LONGEST_BAR = 8, 40
_ROOM_FOR_A_CAPTION = 58
_MARGIN = 3  # an echoed ^C must not wrap the line


def open_screen() -> Live:
    live = Live(
        console=Console(stderr=True), auto_refresh=False, transient=True, redirect_stdout=False,
        redirect_stderr=False,
    )  # fmt: skip
    live.start()
    # Nobody would bring it back if the command were killed or suspended.
    live.console.show_cursor()
    return live


def _cropped(text: str, width: int) -> Text:
    # Text, unlike a string, is never read as markup.
    cropped = Text(text, no_wrap=True)
    cropped.truncate(max(width, 1), overflow="crop")
    return cropped


def _row(line: Gauge | str, width: int) -> RenderableType:
    if isinstance(line, str):
        return _cropped(line, width)
    length = min(max(width - _ROOM_FOR_A_CAPTION, _SHORTEST_BAR), _LONGEST_BAR)
    row = Table.grid(padding=(0, 1))
    row.add_column(width=length)
    row.add_row(
        ProgressBar(None if line.fraction is None else 1, line.fraction or 0, length),
        _cropped(line.caption, width - length - 1),
    )
    return row


def draw(live: Live, lines: Sequence[Gauge | str]) -> None:
    width = live.console.width - _MARGIN
    live.update(Group(*(_row(line, width) for line in lines)), refresh=True)
