from html.parser import HTMLParser
from random import Random

import pytest

import ildsl
from ildsl.output.report.page import report_page
from tests.plants import example, random_evaluation


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.texts = set(), [], []
        self.feed(html)
        self.text = " ".join(" ".join(self.texts).split())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.texts += [data] * (self.lasttag != "style")


def page(result):
    return Page(report_page(result, (), "plant.ilk"))


def test_the_page_stands_alone_and_its_links_lead_somewhere():
    html = report_page(ildsl.optimize(example("fired_heater")), (), "plant.ilk")
    found = Page(html)
    assert not found.tags & {"script", "link", "img", "iframe", "object"}
    assert not any(each in html for each in ("http:", "https:", "url(", "@import"))
    targets = {f"#{value}" for name, value in found.attributes if name == "id"}
    assert {value for name, value in found.attributes if name == "href"} <= targets


def test_the_verdict_comes_first_and_the_rest_in_order():
    result = ildsl.optimize(example("hipps"))
    text = page(result).text
    parts = [
        *(
            "Every requirement is met",
            "Proved optimal",
            f"{result.total:,.0f} USD",
            "target_sil of overpressure",
            "PT-2101",
        ),
        *(
            "Probability of failing on demand",
            "Convergence",
            "Bill of materials",
            "Test schedule",
            "partial test",
        ),
        *("Warnings", "Assumptions", "Not assessed", "Inputs", "lambda_du"),
    ]
    for part in parts:
        assert part in text
        text = text.partition(part)[2]


def test_no_verdict_claims_more_than_is_known():
    vessel = example("vessel")
    design = ildsl.optimize(vessel).design
    assert "not proved optimal" in page(ildsl.optimize(vessel, method="ga")).text
    assert "not proved optimal" in page(ildsl.evaluate(design)).text
    assert "No design passes" in page(ildsl.optimize(vessel.with_budget(1))).text
    poor = ildsl.compile(vessel)
    assert (
        "Not acceptable: 1 requirement not met"
        in page(ildsl.evaluate(poor.decode([0] * poor.template.bits))).text
    )


def test_a_missing_logic_solver_is_said_to_be_left_out_of_the_figures():
    assert "its failures are not counted" in page(ildsl.optimize(example("example1_vessel"))).text


@pytest.mark.parametrize("seed", range(12))
def test_any_design_has_a_page_with_every_tag_and_no_broken_number(seed):
    found = random_evaluation(Random(seed), requirements=True)
    shown = page(ildsl.evaluate(found.design))
    assert all(each.channel.tag in shown.text for layer in found.layers for each in layer.channels)
    assert not {"nan", "inf", "None"} & set(shown.text.split())
    assert not any("nan" in value or "inf" in value for _, value in shown.attributes)
