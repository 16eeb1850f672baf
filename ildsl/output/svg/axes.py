"""What every chart is drawn on: its axes, its legend and the colours of the SIL bands."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import ceil, floor, log10

from ildsl.output.common import numbers
from ildsl.output.svg.canvas import MUTED, RULE, Canvas, Point

BANDS = ("#f9e9e7", "#fcf3e1", "#f6f7e3", "#e9f4e6", "#e0f0ee")
WIDTH, LEFT, RIGHT, _TOP, _BOTTOM = 780, 72, 716, 24, 38


@dataclass(frozen=True)
class Axis:
    """A logarithmic axis has powers of ten as its ends and ticks."""

    low: float
    high: float
    ticks: Sequence[float]
    title: str
    spell: Callable[[float], str] = numbers.limit
    is_log: bool = False

    @classmethod
    def around(cls, values: Sequence[float], title: str, count: int = 5, least_step: float = 0) -> "Axis":
        low, high = min(values), max(values)
        rough = max(high - low, 0.01 * high) / count or 1
        unit = 10.0 ** floor(log10(rough))
        step = max(next(each * unit for each in (1, 2, 5, 10) if each * unit >= rough), least_step)
        first = floor(low / step)
        ticks = [step * each for each in range(first, max(ceil(high / step), first + 1) + 1)]
        return cls(ticks[0], ticks[-1], ticks, title)

    @classmethod
    def decades(cls, low: int, high: int, title: str, spell: Callable[[float], str]) -> "Axis":
        ticks = [10.0**power for power in range(high, low - 1, -ceil((high - low) / 8))]
        return cls(10.0**low, 10.0**high, ticks, title, spell, is_log=True)

    @classmethod
    def of_money(cls, amounts: Sequence[float], title: str) -> "Axis":
        if 0 < 30 * min(amounts) < max(amounts):
            return cls.decades(floor(log10(min(amounts))), ceil(log10(max(amounts))), title, numbers.limit)
        return cls.around(amounts, title, 4)

    def share(self, value: float) -> float:
        value = min(max(value, self.low), self.high)
        if self.is_log:
            return (log10(value) - log10(self.low)) / (log10(self.high) - log10(self.low))
        return (value - self.low) / (self.high - self.low)


class Chart(Canvas):
    def __init__(self, title: str, across: Axis, up: Axis, height: int = 220) -> None:
        super().__init__(WIDTH, height, title)
        self.across, self.up, self.floor = across, up, height - _BOTTOM

    def x(self, value: float) -> float:
        return LEFT + (RIGHT - LEFT) * self.across.share(value)

    def y(self, value: float) -> float:
        return self.floor - (self.floor - _TOP) * self.up.share(value)

    def at(self, point: Point) -> Point:
        return self.x(point[0]), self.y(point[1])

    def level(self, value: float, colour: str, dashes: str = "none", width: float = 1) -> None:
        self.line(
            [(x, self.y(value)) for x in (LEFT, RIGHT)], colour, stroke_dasharray=dashes, stroke_width=width
        )

    def axes(self) -> None:
        for tick in self.up.ticks:
            self.level(tick, RULE, width=0.6)
            self.text(
                LEFT - 7, self.y(tick) + 4, self.up.spell(tick), text_anchor="end", font_size=11, fill=MUTED
            )
        for tick in self.across.ticks:
            self.line([(self.x(tick), self.floor), (self.x(tick), self.floor + 4)])
            self.text(
                self.x(tick),
                self.floor + 17,
                self.across.spell(tick),
                text_anchor="middle",
                font_size=11,
                fill=MUTED,
            )
        self.line([(LEFT, self.floor), (RIGHT, self.floor)])
        self.text((LEFT + RIGHT) / 2, self.height - 4, self.across.title, text_anchor="middle", font_size=11)
        self.text(1, 11, self.up.title, font_size=11)

    def legend(self, *entries: tuple[str, str, str]) -> None:
        """Each entry is a name, a colour and a dash pattern."""
        x = float(RIGHT)
        for name, colour, dashes in reversed(entries):
            x -= 6 * len(name)
            self.text(x, 11, name, font_size=11, fill=MUTED)
            self.line([(x - 27, 7), (x - 5, 7)], colour, stroke_width=1.6, stroke_dasharray=dashes)
            x -= 38
