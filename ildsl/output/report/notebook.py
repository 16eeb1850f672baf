"""A result as a notebook shows it. The HTML joins the notebook's own, so it has no style sheet and no `id`."""

from ildsl.analysis.register import site_register
from ildsl.analysis.site import site_verdict
from ildsl.output.common import numbers, wording
from ildsl.output.common.claims import claims
from ildsl.output.common.register import FAILING, register_sheet, shortfalls
from ildsl.output.common.register_sheets import totals, verdict_text, warning_place
from ildsl.output.common.site import site_obstacles, site_status_text
from ildsl.output.report.page import open_warnings, template
from ildsl.output.svg.diagram import layer_diagram
from ildsl.search.result import Result
from ildsl.search.site.result import SiteResult

# A site may have hundreds of hazards, and a notebook keeps all that it shows.
_MOST_DRAWN = 12


@numbers.in_powers_of_ten()
def result_html(result: Result) -> str:
    return template("notebook.html").render(
        result=result,
        found=result.evaluation,
        warnings=list(open_warnings(result, result.warnings)),
        claims=claims,
        layer_diagram=layer_diagram,
        numbers=numbers,
        wording=wording,
    )


@numbers.in_powers_of_ten()
def site_html(result: SiteResult) -> str:
    register = site_register(site_verdict(result)) if result.has_designs else None
    return template("notebook_site.html").render(
        result=result,
        register=register,
        verdict=verdict_text(register) if register else "No designs pass",
        search=None if result.status == "evaluated" else site_status_text(result),
        obstacles=list(site_obstacles(result)),
        shortfalls=shortfalls(register) if register else [],
        totals=totals(register) if register else {},
        rows=register_sheet(register).rows if register else [],
        drawn=register.entries[:_MOST_DRAWN] if register else [],
        failing=FAILING,
        warning_place=warning_place,
        layer_diagram=layer_diagram,
        wording=wording,
    )
