"""Fills the report's template. The page holds no date and no folder name, so its bytes repeat."""

from collections.abc import Iterator, Sequence
from functools import cache
from importlib.metadata import version
from typing import TYPE_CHECKING

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup

from ildsl.analysis.choices import at_edge, outside
from ildsl.analysis.diff import decision_changes
from ildsl.analysis.lopa import worksheet
from ildsl.analysis.owners import hardware_of
from ildsl.analysis.uncertainty import Uncertainty, quick_samples, uncertain_hardware, uncertainty
from ildsl.analysis.verify import Verdict, moved_figures
from ildsl.diagnostics import Diagnostic, unaccepted
from ildsl.model.cautions.omissions import not_assessed
from ildsl.model.evaluation import Evaluation
from ildsl.output.common import numbers, spreads, wording
from ildsl.output.common import worksheet as lopa
from ildsl.output.common.changes import change_lines
from ildsl.output.common.claims import claims, sil_limits
from ildsl.output.common.dependence import common_cause_texts, sharing_text
from ildsl.output.common.findings import findings, remarks
from ildsl.output.common.materials import coverage, how_often, items, safeguards, shares, spending, timing
from ildsl.output.report import printing, sources
from ildsl.output.report.inputs import assumptions, hardware_blocks, plant_blocks
from ildsl.output.svg import charts
from ildsl.output.svg.canvas import Canvas
from ildsl.output.svg.diagram import layer_diagram, logic_words
from ildsl.output.svg.lopa import credits_chart
from ildsl.output.svg.spread import spread_chart
from ildsl.search.result import Result
from ildsl.spec.units import format_time

if TYPE_CHECKING:
    from ildsl.output.report.site import Index


@numbers.in_powers_of_ten()
def report_page(result: Result, sweep: Sequence[Result], source: str, site: "Index | None" = None) -> str:
    """`sweep` is empty if there is to be no budget curve, and `source` names the file reported on."""
    spec, found = result.spec, result.evaluation
    materials = list(items(found)) if found else []
    points = [each for each in sweep if each.evaluation]
    warnings = site.warnings if site else result.warnings
    page = template("report.html").render(
        site=site,
        result=result,
        found=found,
        plant=spec.plant,
        currency=spec.currency,
        source=source,
        version=version("ildsl"),
        reference=printing.reference(spec.plant),
        margins=printing.margins,
        claims=claims,
        sil_limits=sil_limits,
        rates=list(sources.rates(found)) if found else [],
        givens=list(sources.others(found)) if found else [],
        spread_rows=sources.spread_rows,
        place=sources.place,
        coverage=coverage,
        materials=materials,
        safeguards=safeguards(found) if found else [],
        spending=spending(found) if found and found.total else {},
        points=points,
        steps=list(_steps(points)),
        edges=list(at_edge(found.design)) if found and result.method else [],
        warnings=list(open_warnings(result, warnings)),
        accepted=[(sources.place(each.span), each) for each in warnings if each.accepted is not None],
        reasons={each.code: each.description for each in spec.accepted},
        assumptions=assumptions(
            spec,
            [item.hardware for item in materials] or hardware_of(spec),
            not_assessed(spec, result.design),
        ),
        inputs=(plant_blocks(spec), hardware_blocks(spec)),
        sheet=worksheet(spec, found) if spec.demands and (spec.causes or spec.credits) else None,
        study=_study(found) if found else None,
        spreads=spreads,
        spread_chart=spread_chart,
        lopa=lopa,
        credits_chart=credits_chart,
        common_causes=common_cause_texts(found) if found else [],
        sharing_text=sharing_text,
        shares=shares,
        timing=timing,
        how_often=how_often,
        charts=charts,
        layer_diagram=layer_diagram,
        logic_words=logic_words,
        numbers=numbers,
        wording=wording,
        format_time=format_time,
    )
    return printing.with_whole_words(page)


@cache
def template(name: str) -> Template:
    environment = Environment(
        loader=PackageLoader("ildsl.output.report"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_shown,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    return environment.get_template(name)


def _shown(value: object) -> object:
    """Every value on its way into the page. A drawing has escaped its own text; Jinja escapes the rest."""
    if isinstance(value, Canvas):
        return Markup(value.inline())
    return wording.safe(value) if type(value) is str else value


def _study(found: Evaluation) -> Uncertainty | None:
    design = found.design
    return uncertainty(design, samples=quick_samples(design)) if uncertain_hardware(design) else None


def _steps(points: Sequence[Result]) -> Iterator[tuple[Result, str]]:
    before = None
    for point in points:
        assert point.design
        changes = (
            "; ".join(change_lines(decision_changes(before, point.design)))
            if before
            else "the cheapest design"
        )
        yield point, changes or "the same design"
        before = point.design


def open_warnings(result: Result, warnings: Sequence[Diagnostic]) -> Iterator[tuple[str, str]]:
    """Those that are not accepted, each with its place."""
    found, saved = result.evaluation, result.spec.saved
    if found and saved:
        verdict = Verdict(result, tuple(outside(found.design, saved.spec)), tuple(moved_figures(found)), None)
        stale = [each.message for each in findings(verdict) if each.kind != "requirement"]
        yield from (("saved design", message) for message in (*stale, *remarks(verdict)))
    for each in unaccepted(warnings):
        yield sources.place(each.span), f"{each.message} ({each.hint}) [{each.code}]"
