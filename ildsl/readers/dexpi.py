"""Reads the tags of a P&ID in DEXPI's Proteus XML, with no entity expansion and no network."""

from xml.parsers import expat

from ildsl.diagnostics import Code, SpecError, refusal
from ildsl.syntax.files import whole_file

# The attributes that hold a tag, less the `AssignmentClass` that DEXPI 1.x puts after each name.
_TAGS = {
    "ActuatingElectricalFunctionNumber",
    "ActuatingElectricalSystemNumber",
    "ActuatingFunctionNumber",
    "ActuatingSystemNumber",
    "PipingComponentName",
    "PipingComponentNumber",
    "ProcessSignalGeneratingFunctionNumber",
    "ProcessSignalGeneratingSystemNumber",
    "TagName",
}
# An instrument bubble holds its tag in parts: P, ICSA, 4712.02.
_BUBBLE = tuple(f"ProcessInstrumentationFunction{part}" for part in ("Category", "s", "Number"))


def drawing_tags(data: bytes, name: str) -> list[str]:
    reader = _Reader(name)
    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.EntityDeclHandler = reader.refuse_entity
    try:
        parser.Parse(data, True)
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise _fault(f"the drawing is not readable XML: {error}", name) from None
    return reader.tags


def _fault(message: str, name: str) -> SpecError:
    return refusal(Code.BAD_PID, message, "export the P&ID again as DEXPI (Proteus XML)", whole_file(name))


class _Reader:
    def __init__(self, name: str) -> None:
        self.name = name
        self.tags: list[str] = []
        self.depth = 0
        self.catalogues = 0
        self.bubbles: list[dict[str, str]] = []

    def start(self, element: str, attributes: dict[str, str]) -> None:
        element = element.rpartition(":")[2]
        if not self.depth and element != "PlantModel":
            raise _fault("this XML is not a DEXPI drawing, which starts with `PlantModel`", self.name)
        self.depth += 1
        if element == "ShapeCatalogue":
            self.catalogues += 1
        elif element == "ProcessInstrumentationFunction":
            self.bubbles.append({})
        attribute = attributes.get("Name", "").removesuffix("AssignmentClass")
        if element != "GenericAttribute":
            self._add(attributes.get("TagName", ""))
        elif attribute in _TAGS:
            self._add(attributes.get("Value", ""))
        elif attribute in _BUBBLE and self.bubbles:
            self.bubbles[-1][attribute] = attributes.get("Value", "")

    def end(self, element: str) -> None:
        element = element.rpartition(":")[2]
        self.depth -= 1
        if element == "ShapeCatalogue":
            self.catalogues -= 1
        elif element == "ProcessInstrumentationFunction":
            parts = self.bubbles.pop()
            self._add("".join(parts.get(part, "") for part in _BUBBLE))

    def refuse_entity(self, *_: object) -> None:
        raise _fault("the drawing declares XML entities, which are never expanded", self.name)

    def _add(self, tag: str) -> None:
        # The catalogue holds symbols, not items of the plant.
        if tag.strip() and not self.catalogues:
            self.tags.append(tag.strip())
