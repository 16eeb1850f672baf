"""A small valid spec to vary, and ways to see what is wrong with a variant."""

from ildsl.checker.loader import check_text, loads
from ildsl.diagnostics import SpecError

PROOF_TESTED = "maintenance = proof_tested; lambda_du = 500 FIT; mttr = 8 h; proof_test_coverage = 90 %"

_TEMPLATE = """\
plant "Vessel" {{
{plant}}}

sensor radar {{
{sensor}}}

actuator valve {{
{actuator}}}

layer high {{
{layer}
  measure LT-1: radar {{
{measure}  }}

  measure LT-2: radar

  trip XV-1: valve {{
{trip}  }}
}}
"""
_DEFAULTS = {
    "plant": "life = 5 yr; demand_probability = 0.2",
    "sensor": "failure_rate = 0.2 /yr; repair_rate = 0.9 /yr; replacement_rate = 50 /yr; spurious_probability = 0.1",
    "actuator": "failure_rate = 0.35 /yr; spurious_probability = 0.1",
    "layer": "alarm = any",
    "measure": "spares = 0",
    "trip": "inspect_every = 6 mo",
}


def spec_text(**changes):
    """Each argument holds settings for one block, parted by `; `. They replace those of the same name.

    `name = -` removes a setting, and `maintenance` removes all that the block had.
    """
    bodies = {}
    for block, defaults in _DEFAULTS.items():
        change = changes.pop(block, "")
        lines = filter(None, f"{defaults * ('maintenance' not in change)}; {change}".split("; "))
        kept = [line for line in {line.split(" =")[0]: line for line in lines}.values() if line[-3:] != "= -"]
        bodies[block] = "".join(f"{'  ' * (1 + (block in ('measure', 'trip')))}{line}\n" for line in kept)
    assert not changes
    return _TEMPLATE.format(**bodies)


def spec(**changes):
    return loads(spec_text(**changes))


def diagnostics(text, name="plant.ilk"):
    try:
        return check_text(text, str(name)).warnings
    except SpecError as error:
        return error.diagnostics


def codes(text, name="plant.ilk"):
    return [each.code.value for each in diagnostics(text, name)]
