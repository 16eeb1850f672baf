"""The chromosome template."""

from collections.abc import Iterator
from itertools import groupby
from math import log10

from rich.console import RenderableType

from ildsl.compiler.problem import Problem
from ildsl.compiler.template import TRUTH_TABLE
from ildsl.output.common.wording import counted
from ildsl.output.terminal.layout import GAP, grid, heading, text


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
    for layer, genes in groupby(template.genes, key=lambda gene: gene.layer):
        rows = (
            (str(gene.start), str(gene.bits), gene.tag or "", gene.setting, gene.values) for gene in genes
        )
        yield from (
            GAP,
            heading(f"Layer {layer}"),
            grid("rrlll", rows, ("start", "bits", "tag", "setting", "values")),
        )
