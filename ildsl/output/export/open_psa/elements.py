"""The elements of an Open-PSA fault tree."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement

from ildsl.output.common.wording import safe
from ildsl.output.export.identifiers import Identifiers


def node(operator: str, *arguments: Element, **attributes: str) -> Element:
    element = Element(operator, attributes)
    element.extend(arguments)
    return element


def number(value: float) -> Element:
    return Element("float", value=repr(float(value)))


def joined(operator: str, arguments: Sequence[Element]) -> Element:
    """The format has no `or`, `min` or the like of one argument."""
    return arguments[0] if len(arguments) == 1 else node(operator, *arguments)


def at_least(needed: int, events: Sequence[Element]) -> Element:
    if needed in (1, len(events)):
        return joined("or" if needed == 1 else "and", events)
    return node("atleast", *events, min=str(needed))


class Tree:
    """`gate`, `event` and `parameter` add a definition, and return a reference to it.

    The trees of a model share `names`, and `rates`: the parameter of each kind of hardware that has one so far.
    """

    def __init__(self, name: str, label: str, names: Identifiers, rates: dict[str, Element]) -> None:
        self._names, self.rates = names, rates
        self.element = Element("define-fault-tree", name=names.new(name))
        SubElement(self.element, "label").text = safe(label)

    def reserve(self, name: str, label: str, within: str | None = None, kind: str = "gate") -> Element:
        """A definition whose content is still to be appended."""
        definition = SubElement(self.element, f"define-{kind}", name=self._names.new(name, within))
        SubElement(definition, "label").text = safe(label)
        return definition

    def gate(self, name: str, label: str, formula: Element, within: str | None = None) -> Element:
        definition = self.reserve(name, label, within)
        definition.append(formula)
        return Element("gate", name=definition.attrib["name"])

    def event(self, name: str, label: str, chance: Element, within: str | None = None) -> Element:
        definition = self.reserve(name, label, within, "basic-event")
        definition.append(chance)
        return Element("basic-event", name=definition.attrib["name"])

    def parameter(self, name: str, label: str, value: Element, within: str | None = None) -> Element:
        definition = self.reserve(name, label, within, "parameter")
        definition.append(value)
        return Element("parameter", name=definition.attrib["name"])
