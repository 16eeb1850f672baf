"""What a page needs to print well: names that stay whole, and its document's number in the margins."""

import re
from html import unescape

from markupsafe import Markup

from ildsl.output.common.wording import safe
from ildsl.spec.plant import Plant
from ildsl.spec.site import Site

# A longer word may push a table off the page, so it may wrap at its seams. One with no seam is cut, at last.
_LONGEST_WHOLE = 24
_PIECE = re.compile(r".{1,40}?(?:[-_/]|$)|.{40}")
_UNIT = r"(?<=\d) (?:/?(?:yr|mo|wk|d|h)|%)[,.;)]?(?![^<\s])"
# Users' text is escaped by now, so every `<` opens a tag.
_MARKUP_OR_WORD = re.compile(rf"<(svg|style|title)\b.*?</\1>|<[^>]*>|(?P<word>[^<\s]+(?:{_UNIT})?)", re.S)


def with_whole_words(page: str) -> str:
    """Browsers would break `XV-301` and `1.20e-3` at the hyphen, and part a number from its unit."""
    return _MARKUP_OR_WORD.sub(lambda each: _word(each[0]) if each["word"] else each[0], page)


def _word(html: str) -> str:
    if len(word := unescape(html)) > _LONGEST_WHOLE:
        return f'<span class="long">{Markup("<wbr>").join(_PIECE.findall(word))}</span>'
    return f'<span class="word">{html}</span>' if "-" in word[:-1] or " " in word else html


def reference(owner: Plant | Site) -> str:
    """Such as `SIL-002, revision B`. Empty if it has neither."""
    return ", ".join(filter(None, (owner.document, owner.revision and f"revision {owner.revision}")))


def margins(owner: Plant | Site, origin: str) -> Markup:
    """The rule of a style sheet that fills the margins of every printed page."""
    title = owner.title if len(owner.title) <= 80 else owner.title[:80].rsplit(" ", 1)[0] + "\u2026"
    boxes = {"top-left": title, "top-right": reference(owner), "bottom-left": origin}
    rules = (f"@{box} {{ content: {_css_string(text)}; }}" for box, text in boxes.items())
    return Markup(f"@page {{ {' '.join(rules)} }}")


def _css_string(text: str) -> str:
    """HTML's escapes mean nothing in a style sheet, and `</style>` would end it."""
    return '"' + re.sub(r"[^A-Za-z0-9 ,.-]", lambda each: f"\\{ord(each[0]):x} ", safe(text)) + '"'
