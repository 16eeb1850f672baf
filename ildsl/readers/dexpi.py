"""Reads the tags of a P&ID in Proteus XML (DEXPI 1) or DEXPI XML (2.0), with no entities and no network."""

import codecs
import re
from contextlib import suppress
from dataclasses import dataclass, field
from xml.parsers import expat

from ildsl.diagnostics import Code, Report, SpecError, refusal
from ildsl.syntax.files import decode, whole_file
from ildsl.syntax.names import shown

# The attributes that hold a tag, less the `AssignmentClass` that DEXPI 1 puts after each name.
_TAGS = {
    "ActuatingElectricalFunctionNumber",
    "ActuatingElectricalSystemNumber",
    "ActuatingFunctionNumber",
    "ActuatingSystemNumber",
    "ItemTag",  # of the NOAKA/DISC profile, as is `TagType`
    "PipingComponentName",
    "PipingComponentNumber",
    "ProcessSignalGeneratingFunctionNumber",
    "ProcessSignalGeneratingSystemNumber",
    "TagName",
}
_BUBBLE = "ProcessInstrumentationFunction"
_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)
_DECLARED = re.compile(rb"""<\?xml[^>]*?\sencoding\s*=\s*["']([A-Za-z][\w.-]*)["']""")
# Windows writes its own, larger code page under each of these names.
_CODE_PAGES = {
    "shift_jis": "cp932",
    "windows_31j": "cp932",
    "gb2312": "gb18030",
    "gbk": "gb18030",
    "euc_kr": "cp949",
    "big5": "cp950",
}


def drawing_tags(data: bytes, name: str) -> list[str]:
    reader = _Reader(name)
    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.CharacterDataHandler = reader.text
    parser.EntityDeclHandler = reader.refuse_entity
    try:
        parser.Parse(_decoded(data, name), True)
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise _fault(f"the drawing is not readable XML: {error}", name) from None
    return reader.tags


def _decoded(data: bytes, name: str) -> str | bytes:
    """A byte-order mark decides, then the declaration. Expat alone knows no encoding of East Asia."""
    if data.startswith(_MARKS):
        return decode(data, name, Report()).source.text
    if not (declared := _DECLARED.match(data)):
        return data
    encoding = declared[1].decode()
    with suppress(LookupError, UnicodeError):
        return data.decode(encoding)
    try:
        return data.decode(_CODE_PAGES.get(encoding.lower().replace("-", "_"), encoding))
    except LookupError:
        raise _fault(f"the drawing declares the unknown encoding {shown(encoding)}", name) from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise _fault(f"line {line} is not in {shown(encoding)}, which the drawing declares", name) from None


def _fault(message: str, name: str) -> SpecError:
    return refusal(Code.BAD_PID, message, "export the P&ID again as DEXPI, in UTF-8", whole_file(name))


@dataclass
class _Element:
    """`kind` is the DEXPI class, and `values` are its attributes. `name` is set on the holder of a value."""

    kind: str
    is_symbol: bool
    name: str = ""
    values: dict[str, str] = field(default_factory=dict)
    text: list[str] = field(default_factory=list)


class _Reader:
    def __init__(self, name: str) -> None:
        self.name = name
        self.tags: list[str] = []
        self.open: list[_Element] = []

    def start(self, element: str, attributes: dict[str, str]) -> None:
        kind = element.rpartition(":")[2]
        if not self.open and kind not in ("PlantModel", "Model"):
            message = "this XML is not a DEXPI drawing, which starts with `PlantModel` or `Model`"
            raise _fault(message, self.name)
        if kind == "Object":
            kind = re.split("[/.]", attributes.get("type", ""))[-1]
        # The catalogue holds symbols, not items of the plant.
        opened = _Element(kind, kind == "ShapeCatalogue" or any(each.is_symbol for each in self.open[-1:]))
        if kind == "GenericAttribute":
            opened.name = attributes.get("Name", "").removesuffix("AssignmentClass")
            opened.text.append(attributes.get("Value", ""))
        elif kind == "Data":
            # A profile's property has the prefix of its model.
            opened.name = re.split("[/.]", attributes.get("property", ""))[-1]
        else:
            self._add(attributes.get("TagName", ""), opened)
        self.open.append(opened)

    def text(self, text: str) -> None:
        if self.open[-1].kind == "String" and self.open[-2].kind == "Data":
            self.open[-2].text.append(text)

    def end(self, _: str) -> None:
        closed = self.open.pop()
        if closed.name:
            value = "".join(closed.text).strip()
            owner = next(each for each in reversed(self.open) if each.kind != "GenericAttributes")
            owner.values[closed.name] = value
            if closed.name in _TAGS:
                self._add(value, closed)
        elif closed.kind == _BUBBLE:
            self._add(_bubble_tag(closed.values), closed)

    def refuse_entity(self, *_: object) -> None:
        raise _fault("the drawing declares XML entities, which are never expanded", self.name)

    def _add(self, tag: str, element: _Element) -> None:
        if tag.strip() and not element.is_symbol:
            self.tags.append(tag.strip())


def _bubble_tag(values: dict[str, str]) -> str:
    """An instrument bubble holds its tag in parts: P, ICSA, 4712.02."""
    if values.get("ItemTag"):
        return ""  # The parts may lack a prefix or a suffix of the whole tag, and so name another instrument.
    category, functions, number = (values.get(_BUBBLE + part, "") for part in ("Category", "s", "Number"))
    return (values.get("TagType") or category + functions) + number
