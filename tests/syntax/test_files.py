"""A file as people save it means the same as a clean one, or the message names the cause."""

import codecs

import pytest

from ildsl.checker.loader import load, loads
from ildsl.diagnostics import SpecError
from tests.checker.support import spec_text

TEXT = spec_text().replace("Vessel", "Réservoir \u201cnord\u201d")
MARKS = {
    "utf-8": codecs.BOM_UTF8,
    "utf-16-le": codecs.BOM_UTF16_LE,
    "utf-16-be": codecs.BOM_UTF16_BE,
    "utf-32-le": codecs.BOM_UTF32_LE,
}


@pytest.fixture
def saved(tmp_path):
    def saved(data):
        path = tmp_path / "Réservoir 1.ILK"
        path.write_bytes(data)
        return load(path)

    return saved


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n", "\u2028"])
@pytest.mark.parametrize("encoding", [None, *MARKS])
def test_unicode_with_any_line_end(saved, encoding, line_end):
    spec = saved(MARKS.get(encoding, b"") + TEXT.replace("\n", line_end).encode(encoding or "utf-8"))
    assert (spec, spec.warnings, spec.layers[0].span.line) == (loads(TEXT), (), 18)


@pytest.mark.parametrize("text", [TEXT, TEXT + "# \u201egroß\u201c"])
def test_windows_1252_is_read_with_a_warning(saved, text):
    spec = saved(text.encode("cp1252"))
    assert spec == loads(TEXT)
    assert [(each.code, each.span.text) for each in spec.warnings] == [("guessed-encoding", "é")]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "nothing in it"),
        (codecs.BOM_UTF8 + b" \r\n", "nothing in it"),
        (b"PK\x03\x04\0\0", "binary"),
        (TEXT.encode("utf-16-le"), "UTF-16 without a byte-order mark"),
        (TEXT.encode("utf-16")[:-1], "not text in its encoding"),
        (codecs.BOM_UTF8 + TEXT.encode("cp1252"), "not text in its encoding"),
        (spec_text().replace("Vessel", "Dépôt").encode() + b"# \xe9", "not text in its encoding"),
    ],
)
def test_what_cannot_be_read(saved, data, cause):
    with pytest.raises(SpecError, match=cause):
        saved(data)


def test_what_is_no_file(tmp_path):
    for path in (tmp_path, tmp_path / "gone.ilk", "a\0b"):
        with pytest.raises(SpecError, match="unreadable-file"):
            load(path)
