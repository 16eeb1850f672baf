"""The choices that are left once a plant is built: its plan of tests."""

from dataclasses import replace

from ildsl.spec.decisions import built_as
from ildsl.spec.design import Design
from ildsl.spec.plant import Channel, Choice, Spec

TEST_PLAN = "inspect_every", "partial_test_every", "testing"


def with_open_tests(built: Spec) -> Spec:
    """A saved design, with the plan of tests open again as its spec offers it. Any other spec is left as it is."""
    if built.saved is None:
        return built
    offered = built.saved.spec
    layers = tuple(
        replace(layer, channels=tuple(map(_with_open_tests, layer.channels, other.channels)))
        for layer, other in zip(built.layers, offered.layers, strict=True)
    )
    return replace(built, layers=layers, warnings=offered.warnings, saved=replace(built.saved, figures=()))


def _with_open_tests(built: Channel, offered: Channel) -> Channel:
    channel = replace(built, **{name: getattr(offered, name) for name in TEST_PLAN})
    # To stagger one leg changes nothing, and would only show as a change.
    testing = built.testing or Choice(("together",))
    is_single = all(voting.online == 1 for voting in built.votings)
    if is_single and offered.testing and testing.values[0] in offered.testing.values:
        return replace(channel, testing=testing)
    return channel


def rebuilt(built: Spec, design: Design) -> Spec:
    """A saved design, with the decisions of another design of its spec."""
    layers = tuple(
        replace(
            layer,
            channels=tuple(map(built_as, layer.channels, other.options)),
            alarm=(other.alarm,),
            shutdown=(other.shutdown,),
            logic_solvers=(other.logic_solver,) if other.logic_solver else (),
        )
        for layer, other in zip(built.layers, design.layers, strict=True)
    )
    credits = tuple(replace(each, installed=(each.name not in design.left_out,)) for each in built.credits)
    return replace(built, layers=layers, credits=credits)
