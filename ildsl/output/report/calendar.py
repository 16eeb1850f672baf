"""A site's test calendar: the work that falls on the same days, with a mark for each of them."""

from collections.abc import Iterable
from math import ceil
from typing import NamedTuple

from ildsl.analysis.register import Entry
from ildsl.model.schedule import Task, occasions
from ildsl.output.common.materials import Item, timing, worked_on
from ildsl.output.svg.canvas import BLUE, MUTED, ORANGE, PALE_GREY, RULE, Canvas

_WIDTH, _HEIGHT, _MARGIN = 400, 18, 10
_MOST_MARKS = 130  # any more run together, and are drawn as a bar


class Round(NamedTuple):
    """One kind of work on one cycle. `unit_count` is how often it is done to a unit, over all units and the life."""

    work: str
    timing: str
    tags: list[str]
    unit_count: int
    strip: Canvas


class Calendar(NamedTuple):
    """`flat` has the tags of the hardware whose certificate sets its tests."""

    axis: Canvas
    rounds: list[Round]
    flat: list[str]


def calendar(items: Iterable[tuple[list[Entry], Item]]) -> Calendar:
    """The most frequent work first. Every time counts from the first day in service."""
    groups: dict[tuple[float, str, tuple[float, ...], float], list[tuple[str, Task]]] = {}
    flat = []
    for users, item in items:
        flat += [item.tag or item.hardware.name] * item.hardware.is_flat
        for task in item.tasks:
            key = task.every, task.name, task.starts, users[0].spec.plant.life
            groups.setdefault(key, []).append((worked_on(item, task), task))
    horizon = max((life for *_, life in groups), default=1.0)
    rounds = []
    for (_, work, _, life), tasks in sorted(groups.items(), key=lambda group: group[0]):
        tags, first = list(dict.fromkeys(tag for tag, _ in tasks)), tasks[0][1]
        count = sum(task.unit_count(life) for _, task in tasks)
        rounds.append(Round(work, timing(first), tags, count, _strip(first, life, horizon)))
    return Calendar(_axis(horizon), rounds, list(dict.fromkeys(flat)))


def _x(time: float, horizon: float) -> float:
    return _MARGIN + (_WIDTH - 2 * _MARGIN) * time / horizon


def _years(horizon: float) -> range:
    step = next((each for each in (1, 2, 5) if horizon <= 12 * each), 10)
    return range(0, int(horizon) + 1, step)


def _axis(horizon: float) -> Canvas:
    canvas = Canvas(_WIDTH, _HEIGHT, "Years in service")
    for year in _years(horizon):
        canvas.text(
            _x(year, horizon), _HEIGHT - 4, str(year), text_anchor="middle", fill=MUTED, font_weight="normal"
        )
    return canvas


def _strip(task: Task, life: float, horizon: float) -> Canvas:
    """Staggered legs have a lane each."""
    canvas = Canvas(_WIDTH, _HEIGHT, f"{task.name} every {timing(task)}")
    canvas.add("rect", x=_MARGIN, y=0, width=_x(life, horizon) - _MARGIN, height=_HEIGHT, fill=PALE_GREY)
    canvas.add(
        "path", d="".join(f"M{_x(year, horizon):.1f} 0v{_HEIGHT}" for year in _years(horizon)), stroke=RULE
    )
    color, lane = ORANGE if task.name == "overhaul" else BLUE, (_HEIGHT - 4) / len(task.starts)
    for leg, first in enumerate(task.starts):
        count, top = occasions(life, task.every, first), 2 + leg * lane
        if ceil(horizon / task.every) > _MOST_MARKS:
            width = _x(life, horizon) - _x(first, horizon)
            canvas.add("rect", x=_x(first, horizon), y=top, width=max(width, 0), height=lane, fill=color)
        elif count:
            marks = (
                f"M{_x(first + each * task.every, horizon):.1f} {top:.1f}v{lane:.1f}" for each in range(count)
            )
            canvas.add("path", d="".join(marks), stroke=color, stroke_width=2)
    return canvas
