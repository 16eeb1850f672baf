"""The Markov chain of each corrective channel, in the PRISM language, with the properties to check."""

from collections.abc import Iterator

from ildsl.model.channel import ChannelFigures
from ildsl.model.evaluation import Evaluation
from ildsl.output.common.wording import option_text, safe
from ildsl.output.export.identifiers import Identifiers
from ildsl.spec.hardware import Corrective

_HEAD = """\
// Plant {title}: the channels under corrective maintenance. Rates are per year.
//
// The first step picks one channel, and only that one runs. That keeps the state space to the sum of the
// chains and not their product. Each reward is scaled by `channels` to undo the pick.
//
// The properties are in comments. To make a file of them: sed -n 's,^// property: ,,p' FILE

ctmc

const int channels = {count};

module pick
  channel : [0..channels] init 0;
  [] channel=0 -> {picks};
  // A channel that cannot fail would otherwise end in a deadlock.
  [] channel>0 -> 1 : true;
endmodule
"""


def corrective_channels(evaluation: Evaluation) -> list[ChannelFigures]:
    channels = (each for layer in evaluation.layers for each in layer.channels)
    return [each for each in channels if each.option and isinstance(each.option.component, Corrective)]


def markov_chains(evaluation: Evaluation) -> str:
    channels, names = corrective_channels(evaluation), Identifiers()
    picks = " + ".join(f"1 : (channel'={number})" for number in range(1, len(channels) + 1))
    title = safe(evaluation.design.spec.plant.title)
    lines = [_HEAD.format(title=title, count=len(channels), picks=picks)]
    for number, figures in enumerate(channels, 1):
        lines += _chain(figures, names.new(figures.channel.tag), f"channel={number}")
    return "\n".join(lines).encode("ascii", "backslashreplace").decode()


def _chain(figures: ChannelFigures, name: str, picked: str) -> Iterator[str]:
    option = figures.option
    assert option
    unit = option.component
    assert isinstance(unit, Corrective)
    # No suffix ends in another, so distinct stems give distinct names, and none is a keyword.
    online, vote, spares = (f"{name}_{each}" for each in ("online", "vote", "spares"))
    fail, repair, swap = (f"{name}_{each}_rate" for each in ("failure", "repair", "replacement"))
    down, broken = f"{name}_failed", f"{name}_in_workshop"
    swapping = f"{picked} & {down}>0 & {broken}<{spares}"
    offline = f"{picked} & {down}=0 & {broken}>0"
    in_place = f"{picked} & {down}>0" + (f" & {broken}={spares}" if option.spares else "")
    repairing = f"({offline}) | ({in_place})" if option.spares else in_place

    yield safe(f"// Channel {figures.channel.tag}: {unit.name}, {option_text(option)}")
    for constant, count in (
        (online, option.voting.online),
        (vote, option.voting.vote),
        (spares, option.spares),
    ):
        yield f"const int {constant} = {count};"
    for constant, rate in (
        (fail, unit.failure_rate),
        (repair, unit.repair_rate),
        (swap, unit.replacement_rate),
    ):
        if constant != swap or option.spares:
            yield f"const double {constant} = {rate!r};"
    yield f"\nmodule {name}_chain"
    yield f"  {down} : [0..{online}] init 0;"
    if option.spares:  # PRISM refuses a variable whose range holds one value.
        yield f"  {broken} : [0..{spares}] init 0;"
    yield f"  [] {picked} & {down}<{online} & {fail}>0 -> ({online}-{down})*{fail} : ({down}'={down}+1);"
    if option.spares:
        yield f"  [] {swapping} -> {swap} : ({down}'={down}-1) & ({broken}'={broken}+1);"
        yield f"  [] {offline} -> {repair} : ({broken}'={broken}-1);"
    yield f"  [] {in_place} -> {repair} : ({down}'={down}-1);"
    yield "endmodule\n"

    rewards = [
        ("unavailability", f"{picked} & {online}-{down}<{vote}", "channels", figures.fail_dangerous),
        ("repairs", repairing, f"channels*{repair}", figures.events["repair_cost"]),
    ]
    if option.spares:
        rewards.append(("replacements", swapping, f"channels*{swap}", figures.events["replacement_cost"]))
    for reward, guard, worth, ours in rewards:
        yield f'rewards "{name}_{reward}"\n  {guard} : {worth};\nendrewards'
        yield f'// property: "{name}_{reward}": R{{"{name}_{reward}"}}=? [ S ]; // ilk gives {ours!r}\n'
