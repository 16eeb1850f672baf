"""What each budget buys: a table, a plot, and what changes from step to step."""

from collections.abc import Iterator, Sequence
from math import exp, log

from rich.console import RenderableType
from rich.text import Text

from ildsl.analysis.diff import LEFT_OUT, decision_changes
from ildsl.output.common import numbers
from ildsl.output.common.changes import change_lines
from ildsl.output.common.wording import option_text
from ildsl.output.terminal.design import status_style
from ildsl.output.terminal.layout import GAP, grid, heading, text
from ildsl.search.result import Result
from ildsl.spec.design import Design, Option
from ildsl.spec.plant import Channel

_ROWS, _COLUMNS = 9, 56


def sweep_view(results: Sequence[Result]) -> Iterator[RenderableType]:
    spec = results[0].spec
    yield from (text(spec.plant.title, "bold"), GAP, heading(f"What each budget buys, in {spec.currency}"))
    header = "budget", "equipment", "expected loss", "total", "accidents /yr", "status"
    yield grid("rrrrrl", map(_row, results), header)
    found = [result.evaluation for result in results if result.evaluation]
    points = sorted({(each.equipment_cost or 0, each.expected_loss or 0) for each in found})
    if len(points) > 1 and points[0][0] < points[-1][0]:
        yield from (GAP, *plot(points))
    yield from (GAP, heading("What changes"), grid("rl", _steps(results)))


def _row(result: Result) -> tuple[RenderableType, ...]:
    found, budget = result.evaluation, result.spec.plant.budget or 0
    gap = f", gap {numbers.percent(result.gap)}" if result.status == "feasible" and result.gap else ""
    figures = (numbers.MISSING,) * 4
    if found:
        cost = found.equipment_cost or 0
        figures = (
            numbers.money(cost, None, budget if round(cost) > budget else None),
            numbers.money(found.expected_loss),
            numbers.money(found.total),
            numbers.frequency(found.accident_frequency, result.spec.plant.tolerable_frequency).removesuffix(
                " /yr"
            ),
        )
    return numbers.budget(budget), *figures, text(result.status + gap, status_style(result))


def _steps(results: Sequence[Result]) -> Iterator[tuple[RenderableType, RenderableType]]:
    before: Design | None = None
    for result in results:
        design = result.design
        if design is None:
            lines = [obstacle.message for obstacle in result.obstacles[:1]] or ["no design"]
        elif before is None:
            lines = [f"{channel.tag}: {_build(channel, option)}" for channel, option, _ in design.channels]
            optional = (pair for pair in design.safeguards if pair[0].is_optional)
            lines += [f"{each.name}: {'installed' if is_there else LEFT_OUT}" for each, is_there in optional]
        else:
            lines = change_lines(decision_changes(before, design)) or ["the same design"]
        before = design or before
        yield text(numbers.budget(result.spec.plant.budget), "bold"), Text("\n").join(map(text, lines))


def _build(channel: Channel, option: Option | None) -> str:
    is_chosen = len(channel.leg.values) * len(channel.shared.values) > 1
    return f"{option.hardware}, {option}" if option and is_chosen else option_text(option)


def plot(points: Sequence[tuple[float, float]]) -> Iterator[RenderableType]:
    """Points come by rising cost. The loss is on a log scale if it spans more than a factor of ten."""
    losses = [loss for _, loss in points]
    is_log = max(losses) > 10 * min(losses) > 0
    heights = [log(loss) if is_log else loss for loss in losses]
    left, right, low, high = points[0][0], points[-1][0], min(heights), max(heights)
    canvas = [[" "] * _COLUMNS for _ in range(_ROWS)]
    for (cost, _), height in zip(points, heights, strict=True):
        row = round((high - height) / (high - low or 1) * (_ROWS - 1))
        canvas[row][round((cost - left) / (right - left) * (_COLUMNS - 1))] = "*"
    rows: list[tuple[str, RenderableType]] = []
    for row, cells in enumerate(canvas):
        level = high - (high - low) * row / (_ROWS - 1)
        label = "" if row % 4 else numbers.money(exp(level) if is_log else level)
        rows.append((label, Text.assemble(("| ", "dim"), ("".join(cells), "bold cyan"))))
    first, last = numbers.money(left), numbers.money(right)
    rows += [
        ("", text("+" + "-" * (_COLUMNS + 1), "dim")),
        ("", f"  {first} {last:>{_COLUMNS - len(first) - 1}}"),
    ]
    yield heading(f"Expected loss{' (log scale)' * is_log} against equipment cost")
    yield grid("rl", rows)
