"""Sites for the tests: a small one that is written out, and random ones."""

import re
from pathlib import Path

from tests.plants import _channel, _leg_channel, random_plant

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


def random_site(random, hazards):
    """The files of a site of small random plants, some of whose channels give way to those of a library."""
    awkward, library = random.random() < 0.3, {}
    for role, tag in (("trip", "V0"), ("trip", "V1"), ("measure", "M0"), ("logic", "PLC")):
        make = _leg_channel if role == "logic" or random.random() < 0.3 else _channel
        is_optional = role != "logic" and random.random() < 0.15
        library[tag] = "".join(make(random, role, tag, random.random() < 0.3, is_optional, awkward))
    basis = {"life": "5 yr", "interest": "6 %", "conventions": random.choice(["exact", "exact", "lepar2017"])}
    files = {"site.ilk": 'site "Random" { hazards = "h*.ilk" }', "library.ilk": "".join(library.values())}
    for number in range(hazards):
        shape = random.choice([[(1, 1)]] * 4 + [[(2, 1)], [(1, 2)], [(1, 1)] * 2])
        text = random_plant(random, shape, legs=0.2, tied=random.random() < 0.4)
        for name, value in basis.items():
            text = re.sub(f"(?m)^{name} = .*", f"{name} = {value}", text)
        for role, own, tags in (
            ("trip", "T00", ["V0", "V0", "V1"]),
            ("trip", "T10", ["V0", "V1"]),
            ("measure", "S00", ["M0"]),
        ):
            if random.random() < (0.75 if role == "trip" else 0.25):
                text, count = re.subn(
                    rf"{role} {own}:[^{{]*\{{[^}}]*\}}(?![^{{]*\nlayer L0)", f"{role} {own}", text
                )
                text = re.sub(rf"\b{own}\b", random.choice(tags), text) if count else text
        text = re.sub(r"(?m)^logic_solver = none", "logic PLC", text)
        text = re.sub(r"(?m)^budget = .*", "", text)
        files[f"h{number}.ilk"] = 'use "library.ilk"\n' + re.sub(r"\b([STG]\d\d)", rf"H{number}\1", text)
    return files
