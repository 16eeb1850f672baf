"""What changed between two designs."""

from collections.abc import Iterator

from rich.console import RenderableType

from ildsl.output.common.changes import HEADER, Comparison
from ildsl.output.terminal.layout import GAP, grid, heading, text


def diff_view(comparison: Comparison) -> Iterator[RenderableType]:
    yield text(comparison.new.design.spec.plant.title, "bold")
    for title, lines in comparison.sections.items():
        yield from (GAP, heading(title), grid("l", ([line] for line in lines)))
    yield from (GAP, heading("Figures"), grid("lrrr", comparison.rows, HEADER))
