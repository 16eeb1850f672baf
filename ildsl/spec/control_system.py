"""How much credit the basic process control system may take, after IEC 61511-1, 9.3."""

from collections.abc import Collection, Iterator

from ildsl.diagnostics import Code, Diagnostic
from ildsl.spec.plant import Spec
from ildsl.syntax.names import listed, shown

_LEAST_PFD = 0.1
_MOST_ITEMS = 2


def control_system_warnings(spec: Spec, left_out: Collection[str]) -> Iterator[Diagnostic]:
    credits = [each for each in spec.credits if each.control_system and each.name not in left_out]
    for credit in credits:
        if credit.factor < _LEAST_PFD:
            message = (
                f"{shown(credit.name)} is part of the control system, but claims a risk reduction above 10"
            )
            hint = f"write `pfd_avg = {_LEAST_PFD}`, or design it as a `layer`"
            yield Diagnostic("warning", Code.CONTROL_SYSTEM_CREDIT, message, hint, credit.span)
    for cause in spec.demands:
        items = [cause.name] * cause.control_system + [
            each.name for each in credits if each.counts_for(cause)
        ]
        if len(items) > _MOST_ITEMS:
            message = f"{listed(items, 'and')} are all part of the control system, and may fail together"
            hint = f"count at most {_MOST_ITEMS} of them for one cause, itself included: narrow `against`"
            yield Diagnostic("warning", Code.CONTROL_SYSTEM_CREDIT, message, hint, cause.span)
