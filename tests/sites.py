"""Sites for the tests: a small one that is written out, and random ones."""

from pathlib import Path

LIBRARY = """\
part radar {
  lambda_du = 300 FIT; lambda_s = 500 FIT; mttr = 8 h; beta = 5 %; proof_test_coverage = 95 %
  purchase_cost = 2_000 USD; repair_cost = 300 USD; inspection_cost = 100 USD
}
part valve {
  lambda_du = 2_000 FIT; lambda_s = 800 FIT; mttr = 8 h; beta = 10 %; proof_test_coverage = 95 %
  purchase_cost = 5_000 USD; repair_cost = 900 USD; inspection_cost = 400 USD
}
trip XV-100: valve { voting = 1oo1 | 1oo2; inspect_every = 1 | 2 yr }
"""


def tank(number, accident_cost="20_000_000", trip="XV-100"):
    return f"""\
use "../equipment.ilk"
plant "Tank {number}" {{ life = 10 yr; demand_rate = 0.1 /yr; accident_cost = {accident_cost} USD }}
layer high_level {{
  trip_cost = 5_000 USD
  logic_solver = none
  measure LT-{number}: radar {{ voting = 1oo1 | 1oo2; inspect_every = 1 | 2 yr }}
  trip {trip}
}}
"""


def write(files, folder="."):
    for name, text in files.items():
        path = Path(folder, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")


def write_farm(folder=".", budget=None):
    """Two tanks that share XV-100, and one with a valve of its own. Returns the site file."""
    limit = "" if budget is None else f"  budget = {budget} USD\n"
    files = {
        "site.ilk": f'site "Farm" {{\n  hazards = "tanks/*.ilk"\n{limit}}}\n',
        "equipment.ilk": LIBRARY,
        "tanks/t1.ilk": tank(1),
        "tanks/t2.ilk": tank(2, "1_000_000"),
        "tanks/t10.ilk": tank(10, trip="XV-10: valve { voting = 1oo1 | 1oo2; inspect_every = 1 yr }"),
    }
    write(files, folder)
    return Path(folder, "site.ilk")
