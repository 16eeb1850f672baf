"""One fault tree a layer, in the Open-PSA Model Exchange Format.

The basic events are whole channels: spares and repair crews tie a channel's units together in a way that
no fault tree can say. So the probability of a top event is the layer's `pfd_from_means`.
"""

from functools import cache
from xml.etree.ElementTree import Element, SubElement, indent

from ildsl.model.evaluation import Evaluation, LayerFigures
from ildsl.model.expression import logic_text
from ildsl.model.logic import halves
from ildsl.output.common.wording import option_text, safe
from ildsl.output.export.identifiers import Identifiers
from ildsl.output.svg.canvas import ascii_xml
from ildsl.spec.logic import always, members
from ildsl.spec.plant import Role


def fault_trees(evaluation: Evaluation) -> str:
    model, names = Element("opsa-mef"), Identifiers()
    SubElement(model, "label").text = safe(f"Plant {evaluation.design.spec.plant.title}")
    model.extend(_Tree(layer, names).element for layer in evaluation.layers if layer.design.is_installed)
    indent(model)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ascii_xml(model)}\n'


def _formula(operator: str, *arguments: Element, **attributes: str) -> Element:
    formula = Element(operator, attributes)
    formula.extend(arguments)
    return formula


class _Tree:
    def __init__(self, layer: LayerFigures, names: Identifiers) -> None:
        self._layer, self._names = layer, names
        self.element = Element("define-fault-tree", name=names.new(layer.name))
        SubElement(self.element, "label").text = safe(f"Layer {layer.name}")
        causes = Element("or")
        label = f"Layer {layer.name} fails on demand; pfd_from_means = {layer.safety.pfd_from_means!r}"
        self._define("gate", f"{layer.name} fails", label, causes)
        causes.append(self._side("measure", "no alarm", "The sensors raise no alarm"))
        if solver := layer.design.logic_solver:
            name, label = f"{layer.name} {solver.name}", f"Logic solver {solver.name} fails on demand"
            causes.append(
                self._define("basic-event", name, label, Element("float", value=repr(solver.pfd_avg)))
            )
        causes.append(self._side("trip", "no shutdown", "The final elements do not make the plant safe"))

    def _define(self, kind: str, name: str, label: str, content: Element) -> Element:
        """Adds a gate or a basic event, and returns a reference to it."""
        name = self._names.new(name)
        definition = SubElement(self.element, f"define-{kind}", name=name)
        SubElement(definition, "label").text = safe(label)
        definition.append(content)
        return Element(kind, name=name)

    def _side(self, role: Role, name: str, label: str) -> Element:
        design, channels = self._layer.design, self._layer.of_role(role)
        name = f"{self._layer.name} {name}"

        @cache
        def failed(index: int) -> Element:
            each = channels[index]
            assert each.option
            label = f"{each.channel.tag} fails on demand: {each.option.component.name}, {option_text(each.option)}"
            chance = Element("float", value=repr(each.fail_dangerous))
            return self._define("basic-event", each.channel.tag, label, chance)

        @cache
        def gate(table: int, size: int) -> Element:
            formula = false(table, size)
            if not len(formula):
                return formula
            return self._define("gate", f"{name} part", f"Part of the logic of {self._layer.name}", formula)

        def false(table: int, size: int) -> Element:
            """A vote where the logic is one; else split on the last channel, as in a decision diagram."""
            if table in (0, always(size)):
                return Element("constant", value="false" if table else "true")
            if vote := _as_vote(table, size):
                voters, defeat = vote
                events = [failed(index) for index in voters]
                if len(events) == 1:
                    return events[0]
                operator = {1: "or", len(events): "and"}.get(defeat)
                return (
                    _formula(operator, *events) if operator else _formula("atleast", *events, min=str(defeat))
                )
            down, up = halves(table, size)
            if down == up:
                return false(down, size - 1)

            def both(condition: Element, rest: int) -> Element:
                return _formula("and", condition, gate(rest, size - 1)) if rest else condition

            last = failed(size - 1)
            terms = [both(last, down)] if down != always(size - 1) else []
            if up != always(size - 1):
                terms.append(both(_formula("not", last), up) if down & ~up else gate(up, size - 1))
            return _formula("or", *terms) if len(terms) > 1 else terms[0]

        logic = false(design.table(role), len(channels))
        return self._define("gate", name, f"{label}; the logic is {logic_text(design, role)}", logic)


def _as_vote(table: int, size: int) -> tuple[list[int], int] | None:
    """The channels that count, and how many of them must fail, if nothing else matters."""
    true = [pattern for pattern in range(1 << size) if table >> pattern & 1]
    needed, voters = min(pattern.bit_count() for pattern in true), 0
    for pattern in true:
        voters |= pattern if pattern.bit_count() == needed else 0
    if true != [pattern for pattern in range(1 << size) if (pattern & voters).bit_count() >= needed]:
        return None
    return members(voters), voters.bit_count() - needed + 1
