"""The layout of a reliability block diagram: blocks, in series and in parallel, folded to fit a width."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from math import ceil
from typing import NamedTuple

from rich.cells import cell_len, chop_cells, set_cell_size

from ildsl.output.common.wording import safe
from ildsl.output.svg.canvas import INK, MONO, MONO_WIDTH, MUTED, PAPER, RULE, Canvas, Point

_SIZE, _LINE = 11, 14
_CELL = _SIZE * MONO_WIDTH
_WIRE, _GAP, _PAD, _VOTE = 12, 6, 8, 48
_LONGEST_NAME, _TALLEST_COLUMN = 24, 4
# What a join takes from the width of the shapes inside it.
SERIES, PARALLEL, FRAME = 2 * _WIRE, 3 * _WIRE + _VOTE, 2 * _WIRE


class Colours(NamedTuple):
    line: str
    fill: str


@dataclass
class Shape:
    """A wire enters on the left at the height `inlet`, and leaves on the right at `outlet`."""

    width: float
    height: float
    inlet: float = 0
    outlet: float = 0
    _strokes: list[Callable[[Canvas, float, float], object]] = field(default_factory=list)

    def draw(self, canvas: Canvas, x: float, y: float) -> None:
        for stroke in self._strokes:
            stroke(canvas, x, y)

    def place(self, other: "Shape", left: float, top: float) -> None:
        self._strokes.append(lambda canvas, x, y: other.draw(canvas, x + left, y + top))

    def wire(self, *points: Point) -> None:
        self._strokes.append(lambda canvas, x, y: canvas.line((x + u, y + v) for u, v in points))

    def outline(self, **style: str | float) -> None:
        size = {"width": self.width, "height": self.height}
        self._strokes.append(lambda canvas, x, y: canvas.add("rect", x=x, y=y, **size, **style))

    def write(self, left: float, top: float, line: str, whole: str = "", **style: str | float) -> None:
        self._strokes.append(lambda canvas, x, y: canvas.text(x + left, y + top, line, whole, **style))


def cut(text: str, cells: int) -> str:
    text = safe(text)
    return text if cell_len(text) <= cells else set_cell_size(text, cells - 1) + "\u2026"


def _words(text: str, cells: int) -> list[str]:
    """Each with its space. Only one that is longer than a line is taken apart at its seams."""
    words = re.split(r"(?<= )", safe(text))
    return [
        piece
        for word in words
        for piece in (re.split(r"(?<=[-_/])", word) if cell_len(word.rstrip()) > cells else [word])
    ]


def label(text: str, room: float, most_lines: int = 3, **style: str | float) -> Shape:
    """Set in a monospaced font, the only kind whose width is known. What is cut shows under the pointer."""
    cells, lines = int(room / _CELL + 1e-9), [""]
    for word in _words(text, cells):
        for piece in chop_cells(word, cells):
            if cell_len(lines[-1] + piece.rstrip()) > cells:
                lines.append("")
            lines[-1] += piece
    whole = text if len(lines) > most_lines else ""
    lines = [*lines[: most_lines - 1], "".join(lines[most_lines - 1 :])][: len(lines)]
    lines = [cut(line.rstrip(), cells) for line in lines]
    shape = Shape(_CELL * max(map(cell_len, lines)), _LINE * len(lines))
    for row, line in enumerate(lines):
        shape.write(0, _LINE * row + _SIZE, line, whole, font_family=MONO, font_size=_SIZE, **style)
    return shape


def stack(shapes: Sequence[Shape], gap: float = 0) -> Shape:
    """One under the other, with no wire."""
    shape = Shape(max(each.width for each in shapes), -gap)
    for each in shapes:
        shape.place(each, 0, shape.height + gap)
        shape.height += gap + each.height
    return shape


def block(kind: str, name: str, colours: Colours | None, note: str = "") -> Shape:
    """With no colours it is dashed, and takes no part in the figures. `kind` is kept in the SVG."""
    longest = max(cell_len(word.rstrip()) for word in _words(name, _LONGEST_NAME))
    words = [
        label(
            name, min(max(longest, _LONGEST_NAME), 2 * _LONGEST_NAME) * _CELL, fill=INK if colours else MUTED
        )
    ]
    text = stack(words + [label(note, 2 * _LONGEST_NAME * _CELL, fill=MUTED)] * bool(note))
    height = text.height + _PAD
    shape = Shape(text.width + 2 * _PAD, height, height / 2, height / 2)
    line, fill = colours or (MUTED, PAPER)
    shape.outline(rx=3, fill=fill, stroke=line, stroke_dasharray="none" if colours else "4 3", data_kind=kind)
    shape.place(text, _PAD, _PAD / 2)
    return shape


def _rows(shapes: Sequence[Shape], room: float, gap: float) -> list[list[Shape]]:
    rows: list[list[Shape]] = [[]]
    for each in shapes:
        if rows[-1] and sum(other.width + gap for other in rows[-1]) + each.width > room:
            rows.append([])
        rows[-1].append(each)
    return rows


def loose(shapes: Sequence[Shape], room: float) -> Shape:
    """Side by side, with no wire."""
    return stack([_in_line(row, is_wired=False) for row in _rows(shapes, room, _WIRE)], _GAP)


def _in_line(shapes: Sequence[Shape], is_wired: bool = True) -> Shape:
    tops, level = [], 0.0
    for each in shapes:
        tops.append(level - each.inlet)
        level += each.outlet - each.inlet
    rise = -min(tops)
    shape = Shape(-_WIRE, 0, rise, level + rise)
    for top, each in zip(tops, shapes, strict=True):
        left, top = shape.width + _WIRE, top + rise
        if left and is_wired:
            shape.wire((left - _WIRE, top + each.inlet), (left, top + each.inlet))
        shape.place(each, left, top)
        shape.width, shape.height = left + each.width, max(shape.height, top + each.height)
    return shape


def series(shapes: Sequence[Shape], room: float) -> Shape:
    """All are needed. Each must fit in `room - SERIES`."""
    if len(_rows(shapes, room, _WIRE)) == 1:
        return _in_line(shapes)
    return chained([_in_line(row) for row in _rows(shapes, room - SERIES, _WIRE)], 3 * _GAP)


def chained(rows: Sequence[Shape], gap: float) -> Shape:
    """In series, one under the other: the wire runs back between the rows, as the eye does between lines."""
    shape = Shape(max(row.width for row in rows) + SERIES, -gap, rows[0].inlet)
    back, turn = _WIRE / 3, shape.width - _WIRE / 3
    for number, row in enumerate(rows, 1):
        top = shape.height + gap
        shape.place(row, _WIRE, top)
        shape.height, shape.outlet = top + row.height, top + row.outlet
        if top:
            shape.wire((turn, top - gap / 2), (back, top - gap / 2), (back, top + row.inlet))
        shape.wire((back if top else 0, top + row.inlet), (_WIRE, top + row.inlet))
        end = [(turn, shape.outlet), (turn, shape.height + gap / 2)]
        shape.wire(
            (_WIRE + row.width, shape.outlet), *(end if number < len(rows) else [(shape.width, shape.outlet)])
        )
    return shape


def parallel(shapes: Sequence[Shape], vote: str, colour: str, room: float) -> Shape:
    """`vote` says which of them must work. Each must fit in `room - PARALLEL`; a lone one needs no vote.

    Many stand in columns, between a rail that feeds them from above and one that collects below.
    """
    if len(shapes) == 1:
        return shapes[0]
    pitch = max(each.width for each in shapes) + 3 * _WIRE
    count = max(min(ceil(len(shapes) / _TALLEST_COLUMN), int((room - _VOTE) / pitch)), 1)
    rows = ceil(len(shapes) / count)
    columns = [shapes[first : first + rows] for first in range(0, len(shapes), rows)]
    # A folded leg needs more air, to stand apart from the next.
    gap = 3 * _GAP if any(each.outlet - each.inlet > _LINE for each in shapes) else _GAP
    margin = 2 * _GAP if len(columns) > 1 else 0
    shape = Shape(pitch * len(columns) + _VOTE, max(stack(each, gap).height for each in columns) + 2 * margin)
    for index, column in enumerate(columns):
        left, right, top = index * pitch + _WIRE / 2, (index + 1) * pitch - _WIRE, float(margin)
        inlets, outlets = [], []
        for each in column:
            inlets.append(top + each.inlet)
            outlets.append(top + each.outlet)
            shape.place(each, left + _WIRE * 0.75, top)
            shape.wire((left, inlets[-1]), (left + _WIRE * 0.75, inlets[-1]))
            shape.wire((left + _WIRE * 0.75 + each.width, outlets[-1]), (right, outlets[-1]))
            top += each.height + gap
        if not index:
            shape.inlet = (inlets[0] + inlets[-1]) / 2
        shape.outlet = (outlets[0] + outlets[-1]) / 2
        shape.wire((left, inlets[0]), (left, inlets[-1]))
        shape.wire((right, outlets[0]), (right, outlets[-1]))
        if margin:
            above, below = _GAP / 2, shape.height - _GAP / 2
            shape.wire((_WIRE / 2, above), (left, above), (left, inlets[0]))
            shape.wire((right, outlets[-1]), (right, below), (pitch * len(columns) - _WIRE, below))
    shape.wire((0, shape.inlet), (_WIRE / 2, shape.inlet))
    shape.wire((right, shape.outlet), (shape.width - _VOTE, shape.outlet))
    badge = Shape(_VOTE, 20)
    badge.outline(rx=10, fill=colour, data_kind="vote")
    badge.write(_VOTE / 2, 14, vote, text_anchor="middle", fill=PAPER, font_size=10.5, font_weight="bold")
    shape.place(badge, shape.width - _VOTE, shape.outlet - 10)
    return shape


def between(head: Shape, body: Shape, feet: Sequence[Shape], width: float, margin: float) -> Shape:
    """The wired `body` in the middle of this width, with `head` beside or above it, and `feet` below."""
    left = (width - body.width) / 2
    is_beside = margin + head.width + _WIRE < left
    top = max(head.height + _GAP - body.inlet * is_beside, 0)
    shape = Shape(width, top + body.height, top + body.inlet, top + body.outlet)
    shape.place(head, margin, 0)
    shape.place(body, left, top)
    shape.wire((0, shape.inlet), (left, shape.inlet))
    shape.wire((left + body.width, shape.outlet), (width, shape.outlet))
    for each in feet:
        shape.place(each, margin, shape.height + _PAD)
        shape.height += _PAD + each.height
    return shape


def frame(head: Shape, body: Shape, feet: Sequence[Shape]) -> Shape:
    """The same, in a box that just holds them."""
    inside = between(head, body, feet, max(each.width for each in (head, body, *feet)) + FRAME, _WIRE)
    shape = Shape(inside.width, inside.height + _GAP + _PAD, inside.inlet + _GAP, inside.outlet + _GAP)
    shape.outline(rx=5, fill="none", stroke=RULE, data_kind="channel")
    shape.place(inside, 0, _GAP)
    return shape
