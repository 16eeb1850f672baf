"""Reads the block diagram back from its geometry, as a reviewer would."""

from collections import Counter
from itertools import combinations, pairwise
from random import Random
from xml.etree.ElementTree import fromstring

import pytest
from rich.cells import cell_len

import ildsl
from ildsl.output.svg.canvas import MONO_WIDTH
from ildsl.output.svg.diagram import layer_diagram, plant_diagram
from tests.benchmarks.generator import plant
from tests.plants import random_evaluation

LONG = [f"a_rather_long_name_for_part_number_{number}" for number in range(9)]
AWKWARD = ['"<b>&amp;</b>"', '"' + "液位变送器" * 12 + '"', "x" * 200]
HARDWARE = "logic_solver plc { pfd_avg = 1e-4; max_sil = 3 }\n" + "".join(
    f"part {name} {{ pfd_avg = 1e-4; beta = 5 % }}\n" for name in ("a", "b", "c", *LONG, *AWKWARD)
)
# A layer, the units that it has, and the paths through it, counted by hand.
LAYERS = {
    "legs": ("measure A: a + b { voting = 2oo3 }; trip X: c", 7, 3),
    "stages": ("measure A: a; logic P: 2oo3 b + 1oo2 c; logic Q: a; trip X: c", 8, 6),
    "shared": ("measure A: a; trip X: 1oo2 a + b { voting = 1oo2; shared = c + 1oo2 b }", 10, 8),
    "any": ("alarm = any; measure A: a { voting = 1oo2 }; measure B: b { voting = 1oo3 }; trip X: c", 6, 5),
    "all": ("alarm = all; measure A: a { voting = 1oo2 }; measure B: b { voting = 1oo3 }; trip X: c", 6, 6),
    "and": ("alarm = A and B; measure A: a; measure B: b; trip X: c", 3, 1),
    "vote": ("alarm = 2 of (A, B, C); measure A: a; measure B: b; measure C: c; trip X: c", 4, 3),
    "left out": ("logic_solver = plc; measure A: a; measure B: b { online = 0 }; trip X: c", 3, 1),
    "no sensors": ("logic_solver = none; trip X: a { voting = 2oo15 }", 15, 15),
    "long": (f"measure A: a; trip X: {' + '.join(LONG)} {{ voting = 1oo2; shared = {LONG[0]} }}", 20, 2),
    "nested": (
        f"alarm = any; measure A: 1oo9 {LONG[0]} + {LONG[1]} {{ voting = 1oo5 }}; measure B: a; trip X: c",
        52,
        46,
    ),
    "awkward": (f"measure {AWKWARD[0]}: {' + '.join(AWKWARD)}; trip {AWKWARD[2]}: a", 4, 1),
}


def evaluated(layer):
    layer = layer.replace("}; ", "}\n")
    return ildsl.evaluate(
        ildsl.loads(f'plant "P" {{ life = 5 yr }}\n{HARDWARE}layer L {{\n{layer}\n}}')
    ).evaluation


def drawn(layer):
    return fromstring(layer_diagram(layer).document())


def boxes(svg, *kinds):
    """Each as left, top, right and bottom."""
    rects = (each for each in svg.iterfind("{*}rect") if each.get("data-kind") in kinds)
    sizes = ([float(each.get(key)) for key in ("x", "y", "width", "height")] for each in rects)
    return [(x, y, x + width, y + height) for x, y, width, height in sizes]


def segments(svg):
    """Wires run across or down, so each is a box too."""
    for line in svg.iterfind("{*}polyline"):
        points = [tuple(map(float, point.split(","))) for point in line.get("points").split()]
        for (x, y), (u, v) in pairwise(points):
            yield min(x, u), min(y, v), max(x, u), max(y, v)


def meet(one, other, slack=0.3):
    return all(one[i] < other[i + 2] + slack and other[i] < one[i + 2] + slack for i in (0, 1))


def paths(svg):
    """From the left edge to the right, through whatever touches."""
    blocks, edge = boxes(svg, "unit", "vote", "missing"), float(svg.get("width"))
    ends = [(x, (top + bottom) / 2) * 2 for left, top, right, bottom in blocks for x in (left, right)]
    pieces = [*ends, *segments(svg)]
    net = list(range(len(pieces)))
    for one, other in combinations(range(len(pieces)), 2):
        if net[one] != net[other] and meet(pieces[one], pieces[other]):
            net = [net[one] if each == net[other] else each for each in net]
    (start,) = {net[index] for index, piece in enumerate(pieces) if piece[0] == 0}
    (end,) = {net[index] for index, piece in enumerate(pieces) if piece[2] == edge}

    def onward(here):
        return 1 if here == end else sum(onward(net[i + 1]) for i in range(0, len(ends), 2) if net[i] == here)

    return onward(start)


def assert_legible(svg):
    page = 0, 0, float(svg.get("width")), float(svg.get("height"))
    blocks, words = boxes(svg, "unit", "vote", "missing", "spare", "left-out"), []
    for text in svg.iterfind("{*}text[@font-family]"):
        x, y, size = (float(text.get(key)) for key in ("x", "y", "font-size"))
        words.append((x, y - size, x + cell_len(text.text) * size * MONO_WIDTH, y))

    def within(inner, outer):
        return all(outer[i] - 0.3 < inner[i] and inner[i + 2] < outer[i + 2] + 0.3 for i in (0, 1))

    wires, frames = list(segments(svg)), boxes(svg, "channel")
    assert all(within(each, page) for each in blocks + words + wires + frames)
    assert not any(meet(*pair) for group in (blocks, words, frames) for pair in combinations(group, 2))
    assert not any(meet(wire, each, -0.3) for wire in wires for each in blocks + words)
    assert all(within(word, box) for word in words for box in blocks + frames if meet(word, box))


@pytest.mark.parametrize("name", LAYERS)
def test_each_unit_is_a_block_and_the_wires_are_the_structure(name):
    text, units, count = LAYERS[name]
    svg = drawn(evaluated(text).layers[0])
    assert (len(boxes(svg, "unit")), paths(svg)) == (units, count)
    assert_legible(svg)


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("stages", {"2oo3": 1, "1oo2": 1, "P": 1, "Q": 1}),
        ("shared", {"1oo2": 5, "shared": 3}),
        ("any", {"alarm on any of the 2 channels": 1, "any": 1}),
        ("vote", {"alarm on 2 of (A, B, C)": 1, "logic": 1, "any": 0}),
        ("left out", {"B": 1, "left out": 1, "b": 0, "plc": 1}),
        ("no sensors", {"its failures are not counted": 1, "wired direct": 1}),
        ("awkward", {"<b>&amp;</b>": 2}),
    ],
)
def test_the_words(name, shown):
    texts = Counter(each.text for each in drawn(evaluated(LAYERS[name][0]).layers[0]).iterfind("{*}text"))
    assert {text: texts[text] for text in shown} == shown


def test_a_name_that_is_cut_shows_whole_under_the_pointer():
    svg = drawn(evaluated(LAYERS["awkward"][0]).layers[0])
    assert "x" * 200 in [each.text for each in svg.iterfind("{*}text/{*}title")]


@pytest.mark.parametrize("seed", range(8))
def test_any_design_has_a_block_for_each_unit_and_spare(seed):
    for layer in (each for each in random_evaluation(Random(seed)).layers if each.design.is_installed):
        svg, options = drawn(layer), list(filter(None, layer.design.options))
        units = sum(part.units for option in options for part in option.parts)
        assert len(boxes(svg, "unit")) == units + bool(layer.design.logic_solver)
        assert len(boxes(svg, "spare")) == sum(option.spares for option in options)
        assert len(boxes(svg, "left-out")) == layer.design.options.count(None)
        assert_legible(svg)


@pytest.mark.parametrize("shape", [(1, 12, 8), (3, 3, 2)])
def test_a_large_plant_stays_legible(shape):
    problem = ildsl.compile(ildsl.loads(plant(*shape)))
    found = ildsl.evaluate(problem.decode([1] * problem.template.bits)).evaluation
    layers = fromstring(plant_diagram(found)).findall("{*}svg")
    assert [len(boxes(layer, "channel")) for layer in layers] == [sum(shape[1:])] * shape[0]
    assert_legible(layers[-1])
