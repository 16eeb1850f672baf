"""The spread of each layer's figures against the SIL bands, its causes, and the chance of each requirement."""

from collections.abc import Iterable, Iterator

from rich.console import RenderableType

from ildsl.analysis.uncertainty import LayerSpread, Uncertainty
from ildsl.output.common import numbers, spreads
from ildsl.output.terminal.layout import DOUBT, GAP, Bar, grid, heading, indented, text


def uncertainty_view(study: Uncertainty) -> Iterator[RenderableType]:
    yield from (text(study.base.spec.plant.title, "bold"), text(spreads.method_text(study), "dim"))
    if caution := spreads.few_draws_text(study):
        yield text(f"{caution} Give more --samples.", DOUBT)
    for layer in study.layers:
        if layer.evaluated.design.is_installed:
            yield from _layer(study, layer)
    if rows := list(spreads.accident_rows(study)):
        yield from (GAP, heading("Accidents"), grid("lrrrrr", rows, spreads.FIGURES))
    if study.chances:
        header = "", "limit", "evaluated", "chance that it is met"
        yield from (GAP, heading("Requirements"), grid("lllr", spreads.requirement_rows(study), header))
    yield from (GAP, heading("Rates"), grid("lrrrr", spreads.rate_rows(study), spreads.RATES))
    yield from (GAP, text(spreads.certain_text(study), "dim"))


def _layer(study: Uncertainty, layer: LayerSpread) -> Iterator[RenderableType]:
    yield from (GAP, heading(f"Layer {layer.evaluated.name}"))
    yield grid("lrrrrr", spreads.layer_rows(study, layer), spreads.FIGURES)
    yield from _shares(spreads.bands(layer), f"band of {layer.figure}", "chance")
    if cap := spreads.cap_text(layer):
        yield indented(text(cap, "dim"))
    if layer.causes:
        yield from _shares(layer.causes.items(), "rate of", "share of the spread")


def _shares(shares: Iterable[tuple[str, float]], *header: str) -> Iterator[RenderableType]:
    yield GAP
    yield grid("lrl", ((name, numbers.percent(share), Bar(share)) for name, share in shares), (*header, ""))
