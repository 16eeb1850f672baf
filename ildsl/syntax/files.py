"""Reads text files as people save them, and writes them back the same way."""

import codecs
import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ildsl.diagnostics import Code, Report, Source, Span, SpecError, refusal
from ildsl.syntax import limits

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_LINE_END = re.compile("\r{1,2}\n|[\r\x85\u2028\u2029]")
_SAVE_AS_UTF8 = "save it as plain text in UTF-8"


@dataclass(frozen=True)
class TextFile:
    """A decoded file, with what it takes to write it back in the form that it came in."""

    source: Source
    encoding: str
    mark: bytes
    written: str = field(repr=False)

    def encode(self, text: str) -> bytes:
        return self.mark + text.replace("\n", usual_line_end(self.written)).encode(self.encoding)


class LineStart(NamedTuple):
    """Its offset in the source that the checker reads, and in the text as written."""

    read: int
    written: int


def read_file(path: str | os.PathLike[str], report: Report) -> TextFile:
    name = os.fspath(path)
    data = read_bytes(name, limits.FILE_BYTES)
    return decode(data, name, report)


def read_bytes(name: str, limit: int) -> bytes:
    try:
        with Path(name).open("rb") as file:
            data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise _unreadable(name, error) from None
    if len(data) > limit:
        raise _too_large(name, limit)
    return data


def decode(data: bytes, name: str, report: Report) -> TextFile:
    """A byte-order mark decides; without one the text is UTF-8 or, failing that, Windows-1252."""
    mark = next(filter(data.startswith, _MARKS), b"")
    encoding = _MARKS.get(mark, "utf-8")
    data = data[len(mark) :]
    if not mark and b"\0" in data:
        raise _not_text(name)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        shown = _source(data.decode(encoding, "replace"), name)
        start = len(_source(data[: error.start].decode(encoding, "replace"), name).text)
        text, encoding = data.decode("cp1252", "replace"), "cp1252"
        if mark or "\ufffd" in text or _is_mostly_utf8(shown.text):
            message = "the file has bytes that are not text in its encoding"
            raise refusal(Code.BAD_ENCODING, message, _SAVE_AS_UTF8, Span(shown, start, start + 1)) from None
        source = _source(text, name)
        message = "the file is not UTF-8, so it was read as Windows-1252"
        hint = f"check the accented letters, and {_SAVE_AS_UTF8}"
        report.warn(Code.GUESSED_ENCODING, message, hint, Span(source, start, start + 1))
    if "\0" in text:
        raise _not_text(name)
    return TextFile(_source(text, name), encoding, mark, text)


def usual_line_end(written: str) -> str:
    pairs = written.count("\r\n")
    counts = {"\n": written.count("\n") - pairs, "\r\n": pairs, "\r": written.count("\r") - pairs}
    return max(counts, key=counts.__getitem__)


def line_starts(written: str) -> list[LineStart]:
    starts = [LineStart(0, len(written) - len(written.lstrip("\ufeff")))]
    for end in _LINE_END.finditer(written):
        starts.append(LineStart(starts[-1].read + end.start() - starts[-1].written + 1, end.end()))
    return starts


def from_text(text: str, name: str) -> Source:
    """The source for text that is already decoded, under the same limit as a file."""
    if len(text.encode(errors="replace")) > limits.FILE_BYTES:
        raise _too_large(name, limits.FILE_BYTES)
    return _source(text, name)


def design_beside(spec: str) -> Path:
    """Where the design of a spec is saved, unless the user says otherwise."""
    return Path(spec).with_suffix(".design.ilk")


def whole_file(name: str) -> Span:
    """The place of a fault that has no line."""
    return Span(Source(name, ""), 0, 0)


def _source(text: str, name: str) -> Source:
    return Source(name, _LINE_END.sub("\n", text.lstrip("\ufeff")))


def _is_mostly_utf8(replaced: str) -> bool:
    """Windows-1252 would garble every sound accent of a UTF-8 file that has a stray byte."""
    return len(re.findall("[^\0-\x7f]", replaced)) > 2 * replaced.count("\ufffd")


def _unreadable(name: str, error: Exception) -> SpecError:
    if isinstance(error, FileNotFoundError):
        message, hint = "there is no such file", "check the name and the folder"
    elif isinstance(error, IsADirectoryError):
        message, hint = "this is a folder, not a file", "name a file inside it"
    else:
        reason = getattr(error, "strerror", None) or "its name is not valid"
        message, hint = f"the file cannot be read: {reason.lower()}", "check its name and its permissions"
    return refusal(Code.UNREADABLE_FILE, message, hint, whole_file(name))


def _too_large(name: str, limit: int) -> SpecError:
    message = f"the file is larger than the limit of {limit >> 20} MB"
    return refusal(Code.LIMIT, message, "check that it is the right file, or split it", whole_file(name))


def _not_text(name: str) -> SpecError:
    message = "the file is binary, or UTF-16 without a byte-order mark"
    return refusal(Code.BAD_ENCODING, message, _SAVE_AS_UTF8, whole_file(name))
