"""One fault tree a layer, in the Open-PSA Model Exchange Format.

The top event's probability at the mission time is the layer's PFD at that time. `open_psa_units` has the channels.
"""

from functools import cache
from xml.etree.ElementTree import Comment, Element, SubElement, indent

from ildsl.model.evaluation import Evaluation, LayerFigures
from ildsl.model.expression import logic_text
from ildsl.model.logic import halves
from ildsl.model.sil import HOURS
from ildsl.output.common.wording import safe
from ildsl.output.export.identifiers import Identifiers
from ildsl.output.export.open_psa_tree import Tree, at_least, node, number
from ildsl.output.export.open_psa_units import channel_fails
from ildsl.output.svg.canvas import ascii_xml
from ildsl.spec.logic import always, members
from ildsl.spec.plant import Role


def fault_trees(evaluation: Evaluation) -> str:
    model, names = Element("opsa-mef"), Identifiers()
    plant = evaluation.design.spec.plant
    SubElement(model, "label").text = safe(f"Plant {plant.title}")
    model.append(
        Comment(
            f" Probabilities are at the mission time. Their mean over {plant.life * HOURS:.10g} h is pfd_over_time. "
        )
    )
    model.extend(_Layer(layer, names).element for layer in evaluation.layers if layer.design.is_installed)
    indent(model)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ascii_xml(model)}\n'


class _Layer:
    def __init__(self, layer: LayerFigures, names: Identifiers) -> None:
        self._layer, self._tree = layer, Tree(layer.name, f"Layer {layer.name}", names)
        self.element = self._tree.element
        design, safety = layer.design, layer.safety
        figures = f"pfd_over_time = {safety.pfd_over_time!r}; pfd_from_means = {safety.pfd_from_means!r}"
        top = self._tree.reserve(f"{layer.name} fails", f"Layer {layer.name} fails on demand; {figures}")
        causes = self._side("measure", "no alarm", "The sensors raise no alarm")
        if solver := design.logic_solver:
            name, label = f"{layer.name} {solver.name}", f"Logic solver {solver.name} fails on demand"
            causes.append(self._tree.event(name, label, number(solver.pfd_avg)))
        else:
            causes += [channel_fails(self._tree, each) for each in layer.of_role("logic") if each.option]
        causes += self._side("trip", "no shutdown", "The final elements do not make the plant safe")
        top.append(at_least(1, causes))

    def _side(self, role: Role, name: str, label: str) -> list[Element]:
        """Its gate, unless the layer has no such subsystem."""
        design, channels = self._layer.design, self._layer.of_role(role)
        if not channels:
            return []
        name = f"{self._layer.name} {name}"

        @cache
        def failed(index: int) -> Element:
            return channel_fails(self._tree, channels[index])

        @cache
        def gate(table: int, size: int) -> Element:
            formula = false(table, size)
            if not len(formula):
                return formula
            return self._tree.gate(f"{name} part", f"Part of the logic of {self._layer.name}", formula)

        def false(table: int, size: int) -> Element:
            """A vote where the logic is one; else split on the last channel, as in a decision diagram."""
            if table in (0, always(size)):
                return Element("constant", value="false" if table else "true")
            if vote := _as_vote(table, size):
                voters, defeat = vote
                return at_least(defeat, [failed(index) for index in voters])
            down, up = halves(table, size)
            if down == up:
                return false(down, size - 1)

            def both(condition: Element, rest: int) -> Element:
                return node("and", condition, gate(rest, size - 1)) if rest else condition

            last = failed(size - 1)
            terms = [both(last, down)] if down != always(size - 1) else []
            if up != always(size - 1):
                terms.append(both(node("not", last), up) if down & ~up else gate(up, size - 1))
            return node("or", *terms) if len(terms) > 1 else terms[0]

        logic = false(design.table(role), len(channels))
        return [self._tree.gate(name, f"{label}; the logic is {logic_text(design, role)}", logic)]


def _as_vote(table: int, size: int) -> tuple[list[int], int] | None:
    """The channels that count, and how many of them must fail, if nothing else matters."""
    true = [pattern for pattern in range(1 << size) if table >> pattern & 1]
    needed, voters = min(pattern.bit_count() for pattern in true), 0
    for pattern in true:
        voters |= pattern if pattern.bit_count() == needed else 0
    if true != [pattern for pattern in range(1 << size) if (pattern & voters).bit_count() >= needed]:
        return None
    return members(voters), voters.bit_count() - needed + 1
