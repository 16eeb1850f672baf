"""A layer from left to right: sensors, their votes, the logic, and the final elements."""

from textwrap import wrap
from typing import NamedTuple

from rich.cells import cell_len, set_cell_size

from ildsl.model.channel import ChannelFigures
from ildsl.model.evaluation import Evaluation, LayerFigures
from ildsl.model.expression import logic_text
from ildsl.output.common import numbers
from ildsl.output.common.wording import counted, safe, sil_name
from ildsl.output.svg import canvas
from ildsl.output.svg.canvas import MONO, MONO_WIDTH, MUTED, PAPER, RULE, Canvas
from ildsl.spec.plant import VOTED, Role
from ildsl.spec.units import format_time

_WIDTH, _TOP = 780, 24
_CARD, _CARD_HEIGHT, _ROW, _VOTE = 214, 48, 55, 46
_LOGIC, _LINE, _GAP, _MOST_LINES = 188, 15, 22, 14
_COLOURS = {"measure": (canvas.BLUE, canvas.PALE_BLUE), "trip": (canvas.ORANGE, canvas.PALE_ORANGE)}


class _Stage(NamedTuple):
    """A box of the logic column."""

    heading: str
    text: str

    @property
    def lines(self) -> list[str]:
        room = int((_LOGIC - 16) / (11 * MONO_WIDTH))
        narrowed = max(room * len(self.text) // cell_len(self.text), 1)
        lines = wrap(self.text, narrowed, break_on_hyphens=False, max_lines=_MOST_LINES, placeholder=" ...")
        return [_cut(line, _LOGIC - 16, 11) for line in lines]

    @property
    def height(self) -> int:
        return 30 + _LINE * len(self.lines)


def logic_words(layer: LayerFigures, role: Role) -> str:
    """The logic, with `any` and `all` spelt out."""
    text, tags = (
        logic_text(layer.design, role),
        [each.channel.tag for each in layer.of_role(role) if each.option],
    )
    if text in ("any", "all"):
        text = tags[0] if len(tags) == 1 else f"{text} of the {len(tags)} channels"
    return safe(text)


def layer_diagram(layer: LayerFigures) -> Canvas:
    stages = [_Stage("ALARM ON", logic_words(layer, "measure"))]
    if solver := layer.design.logic_solver:
        stages.append(_Stage("LOGIC SOLVER", safe(solver.name)))
    stages.append(_Stage("MADE SAFE BY", logic_words(layer, "trip")))
    column = sum(stage.height + _GAP for stage in stages) - _GAP
    height = max(column, *(len(layer.of_role(role)) * _ROW - (_ROW - _CARD_HEIGHT) for role in VOTED))
    drawing = Canvas(_WIDTH, _TOP + height + 2, f"Diagram of layer {layer.name}")
    headings = (
        (1, "start", "SENSORS"),
        (_WIDTH / 2, "middle", "LOGIC"),
        (_WIDTH - 1, "end", "FINAL ELEMENTS"),
    )
    for x, anchor, heading in headings:
        drawing.text(x, 12, heading, text_anchor=anchor, font_size=10, fill=MUTED, letter_spacing=0.8)

    y = _TOP + (height - column) / 2
    middles: list[float] = []
    for stage in stages:
        if middles:
            drawing.line([(_WIDTH / 2, y - _GAP), (_WIDTH / 2, y - 6)])
            drawing.line(
                [(_WIDTH / 2 - 4, y - 7), (_WIDTH / 2, y), (_WIDTH / 2 + 4, y - 7)], "none", fill=MUTED
            )
        _stage(drawing, stage, y)
        middles.append(y + stage.height / 2)
        y += stage.height + _GAP
    _side(drawing, layer, "measure", _TOP + height / 2, middles[0])
    _side(drawing, layer, "trip", _TOP + height / 2, middles[-1])
    return drawing


def plant_diagram(evaluation: Evaluation) -> str:
    """Every layer in the order in which they act, as one SVG file."""
    margin, heading, title = 20, 40, evaluation.design.spec.plant.title
    parts = [
        (layer, layer_diagram(layer) if layer.design.is_installed else None) for layer in evaluation.layers
    ]
    height = 44 + sum(heading + (part.height + margin if part else 0) for _, part in parts)
    drawing = Canvas(_WIDTH + 2 * margin, height, title)
    drawing.add("rect", width=drawing.width, height=height, fill=PAPER)
    drawing.text(margin, 30, _cut(title, _WIDTH, 18), title, font_size=18, font_weight="bold")
    y = 44.0
    for number, (layer, part) in enumerate(parts, 1):
        figures = f"PFDavg {numbers.pfd(layer.safety.pfd_avg)}, {sil_name(layer.safety.sil)}"
        drawing.line([(margin, y), (margin + _WIDTH, y)], RULE)
        name = f"Layer {number}: {layer.name}"
        drawing.text(margin, y + 24, _cut(name, _WIDTH - 220, 14), name, font_size=14, font_weight="bold")
        drawing.text(margin + _WIDTH, y + 24, figures if part else "left out", text_anchor="end", fill=MUTED)
        y += heading
        if part:
            drawing.place(part, margin, y)
            y += part.height + margin
    return drawing.document()


def _cut(text: str, room: float, size: float) -> str:
    text, cells = safe(text), int(room / (size * MONO_WIDTH))
    return text if cell_len(text) <= cells else set_cell_size(text, cells - 1) + "\u2026"


def _stage(drawing: Canvas, stage: _Stage, y: float) -> None:
    x, middle = (_WIDTH - _LOGIC) / 2, _WIDTH / 2
    drawing.add(
        "rect", x=x, y=y, width=_LOGIC, height=stage.height, rx=4, fill=canvas.PALE_GREY, stroke=MUTED
    )
    drawing.text(
        middle, y + 16, stage.heading, text_anchor="middle", font_size=9.5, fill=MUTED, letter_spacing=0.6
    )
    for row, line in enumerate(stage.lines):
        whole = stage.text if line.endswith(("...", "\u2026")) else ""
        drawing.text(
            middle, y + 33 + row * _LINE, line, whole, text_anchor="middle", font_family=MONO, font_size=11
        )


def _side(drawing: Canvas, layer: LayerFigures, role: Role, middle: float, port: float) -> None:
    """The final elements mirror the sensors. `port` is the height at which the wires meet the logic."""

    def across(x: float) -> float:
        return x if role == "measure" else _WIDTH - x

    channels, colour = layer.of_role(role), _COLOURS[role][0]
    vote, edge = _CARD + 9 + _VOTE / 2, (_WIDTH - _LOGIC) / 2
    for row, figures in enumerate(channels):
        y = middle + (row - (len(channels) - 1) / 2) * _ROW
        if option := figures.option:
            wire = [(_CARD, y), (edge - 16, y), (edge - 16, port), (edge, port)]
            drawing.line((across(x), level) for x, level in wire)
            drawing.add(
                "rect", x=across(vote) - _VOTE / 2, y=y - 10, width=_VOTE, height=20, rx=10, fill=colour
            )
            size = 11 if len(str(option.voting)) < 6 else 10
            drawing.text(
                across(vote),
                y + 4,
                str(option.voting),
                text_anchor="middle",
                fill=PAPER,
                font_size=size,
                font_weight="bold",
            )
        _card(drawing, figures, min(across(1), across(_CARD)), y - _CARD_HEIGHT / 2)


def _card(drawing: Canvas, figures: ChannelFigures, x: float, y: float) -> None:
    option, tag, room = figures.option, figures.channel.tag, _CARD - 16
    colour, pale = _COLOURS[figures.channel.role] if option else (MUTED, PAPER)
    dashes = "none" if option else "4 3"
    drawing.add(
        "rect",
        x=x,
        y=y,
        width=_CARD - 1,
        height=_CARD_HEIGHT,
        rx=4,
        fill=pale,
        stroke=colour,
        stroke_dasharray=dashes,
    )
    drawing.text(x + 8, y + 15, _cut(tag, room, 12), tag, font_family=MONO, font_weight="bold", fill=colour)
    if not option:
        drawing.text(x + 8, y + 29, "left out", font_size=11, fill=MUTED)
        return
    name = option.hardware
    upkeep = [counted(option.spares, "spare")] if option.spares else []
    upkeep += [f"test {format_time(option.inspect_every)}"] if option.inspect_every else []
    upkeep += [f"partial {format_time(option.partial_test_every)}"] if option.partial_test_every else []
    details = ", ".join([f"{option.voting.online} online", *upkeep])
    drawing.text(x + 8, y + 29, _cut(name, room * 1.1, 11), name, font_size=11)
    drawing.text(x + 8, y + 42, _cut(details, room * 1.25, 10), details, font_size=10, fill=MUTED)
