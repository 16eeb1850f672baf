"""The few SVG shapes that the drawings use. All text passes through here, where it is escaped."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element, SubElement, tostring

from ildsl.output.common.wording import safe

INK, MUTED, RULE, PAPER = "#1b2733", "#5b6875", "#c9d1d9", "#ffffff"
BLUE, PALE_BLUE, ORANGE, PALE_ORANGE, PALE_GREY = "#1f5f99", "#eef4fa", "#a8550b", "#fdf4e9", "#f4f6f8"
SANS = "'Segoe UI', Helvetica, Arial, 'Liberation Sans', sans-serif"
MONO = "Consolas, Menlo, 'Liberation Mono', monospace"
# The widest that a character of MONO is, in units of its size.
MONO_WIDTH = 0.605

Point = tuple[float, float]


def _number(value: float) -> str:
    return f"{value:z.1f}".removesuffix(".0")


def ascii_xml(element: Element) -> str:
    """Character references keep the text whole on a stream of any encoding."""
    return tostring(element, encoding="unicode").encode("ascii", "xmlcharrefreplace").decode()


class Canvas:
    """Keyword arguments are SVG attributes, with `_` for `-`."""

    def __init__(self, width: float, height: float, title: str) -> None:
        self.width, self.height = width, height
        self.root = Element("svg", {"viewBox": f"0 0 {_number(width)} {_number(height)}", "role": "img"})
        self.root.attrib |= {"font-family": SANS, "font-size": "12", "fill": INK}
        SubElement(self.root, "title").text = safe(title)

    def add(self, shape: str, **attributes: str | float) -> Element:
        spelt = {k.replace("_", "-"): v if isinstance(v, str) else _number(v) for k, v in attributes.items()}
        return SubElement(self.root, shape, spelt)

    def text(self, x: float, y: float, text: str, whole: str = "", **attributes: str | float) -> None:
        """`whole` is the text before it was cut short, shown under the pointer."""
        element = self.add("text", x=x, y=y, **attributes)
        element.text = safe(text)
        if whole and safe(whole) != element.text:
            SubElement(element, "title").text = safe(whole)

    def line(self, points: Iterable[Point], stroke: str = MUTED, **attributes: str | float) -> None:
        spelt = " ".join(f"{_number(x)},{_number(y)}" for x, y in points)
        self.add("polyline", points=spelt, stroke=stroke, **{"fill": "none"} | attributes)

    def place(self, other: "Canvas", x: float, y: float) -> None:
        self.add("svg", x=x, y=y, width=other.width, height=other.height).extend(other.root)

    def inline(self) -> str:
        """For an HTML page, which sets the size."""
        return ascii_xml(self.root)

    def document(self) -> str:
        size = {"width": _number(self.width), "height": _number(self.height)}
        root = Element("svg", {"xmlns": "http://www.w3.org/2000/svg"} | size | self.root.attrib)
        root.extend(self.root)
        return ascii_xml(root).replace("><", ">\n<") + "\n"
