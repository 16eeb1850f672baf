"""The chromosome template."""

from collections.abc import Iterator
from itertools import groupby
from math import log10

from rich.console import RenderableType

from ildsl.compiler.problem import Problem
from ildsl.compiler.template import TRUTH_TABLE
from ildsl.output.common.dependence import sharing_text
from ildsl.output.common.wording import counted
from ildsl.output.terminal.layout import GAP, grid, heading, indented, text
from ildsl.spec.plant import Layer, Spec


def template_view(problem: Problem) -> Iterator[RenderableType]:
    template = problem.template
    power, rest = divmod(round(log10(problem.designs), 4), 1)
    designs = (
        counted(problem.designs, "design")
        if power < 12
        else f"{int(10 ** (rest + 2)) / 100}e{power:.0f} designs"
    )
    if any(gene.setting == TRUTH_TABLE for gene in template.genes):
        designs += ", each with its choice of alarm logic"
    yield text(problem.spec.plant.title, "bold")
    yield text(f"{counted(template.bits, 'bit')} in {counted(len(template.genes), 'gene')}: {designs}.")
    spec = problem.spec
    layers = {layer.name: layer for layer in spec.layers}
    for layer, genes in groupby(template.genes, key=lambda gene: layers.get(gene.layer)):
        rows = [
            (
                str(gene.start),
                str(gene.bits),
                gene.tag or "" if layer else gene.layer,
                gene.setting,
                gene.values,
            )
            for gene in genes
        ]
        yield from (GAP, heading(f"Layer {layer.name}" if layer else "Safeguards"))
        yield grid("rrlll", rows, ("start", "bits", "tag" if layer else "name", "setting", "values"))
        if layer:
            yield from _shared(layer, {row[2] for row in rows}, spec)


def _shared(layer: Layer, tags: set[str], spec: Spec) -> Iterator[RenderableType]:
    for channel in layer.channels:
        if channel.tag in tags and (sharing := sharing_text(channel, layer.name, spec)):
            yield indented(text(f"{channel.tag} is {sharing}, and has its genes only here.", "dim"))
