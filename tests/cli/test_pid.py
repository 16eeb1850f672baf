"""`ilk check --pid`, with DEXPI drawings and instrument indexes."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from ildsl.cli import main
from ildsl.diagnostics import Report, SpecError
from ildsl.readers.pid import read_pid, tag_key
from ildsl.readers.table import readings
from tests.checker.support import spec_text

REFERENCE = Path(__file__).parents[3] / "shared" / "reference" / "dexpi" / "C01V04-VER.EX01.xml"
TAGS = ["LT-1", "LT-2", "XV-1"]
INDEX = 'Item,Tag No.,Service\n1,LT-1,"Niveau, réservoir"\n2,LT-2,"Two\nlines; LT-9"\n3,XV-1,Inlet\n'
DRAWING = """<?xml version="1.0" encoding="{encoding}"?>
<PlantModel>
  <Equipment TagName="XV-1" ComponentName="Entrée"/>
  <ProcessInstrumentationFunction>
    <GenericAttributes>
      <GenericAttribute Name="ProcessInstrumentationFunctionCategoryAssignmentClass" Value="L"/>
      <GenericAttribute Name="ProcessInstrumentationFunctionsAssignmentClass" Value="T"/>
      <GenericAttribute Name="ProcessInstrumentationFunctionNumberAssignmentClass" Value="1"/>
    </GenericAttributes>
  </ProcessInstrumentationFunction>
  <GenericAttribute Name="ProcessSignalGeneratingFunctionNumberAssignmentClass" Value="LT-2"/>
  <GenericAttribute Name="Remark" Value="LT-8"/>
  <ShapeCatalogue><Equipment TagName="LT-9"/></ShapeCatalogue>
</PlantModel>
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def tags_in(text, column=None, encoding="utf-8"):
    Path("pid").write_bytes(text.encode(encoding))
    return sorted(read_pid("pid", column).tags.values())


def check(text, *options):
    Path("plant.ilk").write_text(text)
    result = CliRunner().invoke(main, ["check", "plant.ilk", "--json", *options], catch_exceptions=False)
    return result.exit_code, [
        (each["code"], each["hint"]) for each in json.loads(result.stdout)["diagnostics"]
    ]


@pytest.mark.skipif(not REFERENCE.exists(), reason="the DEXPI reference drawing is not here")
def test_the_dexpi_reference_drawing():
    instruments = {"PT4712.01", "PT4712.02", "TT4750.03", "PV4712.02", "HV4750.01", "TV4750.03"}
    assert instruments <= set(read_pid(REFERENCE).tags.values())
    text = spec_text().replace("LT-1", "PT-4712.01").replace("XV-1", "hv_4750.01")
    assert check(text.replace("LT-2", "TT4750.03"), "--pid", str(REFERENCE)) == (0, [])
    missing = [("missing-tag", "the nearest tag there is `TT4750.03`")]
    assert check(text.replace("LT-2", "TT4750.04"), "--pid", str(REFERENCE)) == (2, missing)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "windows-1252"])
def test_a_drawing(encoding):
    assert tags_in(DRAWING.format(encoding=encoding), encoding=encoding) == ["LT-2", "LT1", "XV-1"]


@pytest.mark.parametrize("entity", ['"LT-1"', 'SYSTEM "tag.txt"'])
def test_entities_are_never_expanded(entity):
    Path("tag.txt").write_text('<Equipment TagName="LT-1"/>')
    with pytest.raises(SpecError, match="never expanded"):
        tags_in(f"<!DOCTYPE PlantModel [<!ENTITY tag {entity}>]><PlantModel>&tag;</PlantModel>")


def test_an_outside_document_type_is_not_read():
    Path("types.dtd").write_text('<!ATTLIST Equipment TagName CDATA "LT-9">')
    drawing = (
        '<!DOCTYPE PlantModel SYSTEM "types.dtd"><PlantModel><Equipment/><Pump TagName="P-1"/></PlantModel>'
    )
    assert tags_in(drawing) == ["P-1"]


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_an_index_with_title_rows(separator, encoding):
    text = ("Tags\nUnit 10, rev. B; issued\n,,\n\n" + INDEX).replace(",", separator).replace("\n", "\r\n")
    assert tags_in(text, encoding=encoding) == TAGS


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("LT-1\nLT-2\n\nXV-1", None),
        ("TAG\nLT-1\n LT-2 \nXV-1\n", None),
        ("sep=:\nTag:Range\nLT-1:1,5\nLT-2:2,5\nXV-1:\n", None),
        ("Tag;Range, low, high\nLT-1;0,5\nLT-2;1,5\nXV-1;2,5\n", None),
        (INDEX.replace("Tag No.", "Repère"), "repère"),
        ("1,LT-1\n2,LT-2\n3,XV-1\n", "2"),
        ("1,LT-1\n2,LT-2\n3,XV-1\n", "b"),
    ],
)
def test_other_shapes_of_index(text, column):
    assert tags_in(text, column) == TAGS


@pytest.mark.parametrize(
    ("text", "column", "cause"),
    [
        (INDEX.replace("Tag No.", "Repère"), None, "not clear which column.*`Repère`"),
        (INDEX.replace("Item", "Tag"), None, "could each hold the tags"),
        (INDEX, "Loop", "no column `Loop`"),
        ("Tag,Service\n", None, "no tags"),
        ("", None, "no tags"),
        ("PK\x03\x04", None, "workbook"),
        ("<svg/>", None, "not a DEXPI drawing"),
        ("<PlantModel>", None, "not readable XML.*line 1"),
    ],
)
def test_a_file_that_is_unclear_is_refused(text, column, cause):
    with pytest.raises(SpecError, match=cause):
        tags_in(text, column)


def test_separators_count_only_between_digits():
    assert len(set(map(tag_key, ["PT-4712.01", "PT4712.01", "pt 4712-01", "PT\u20114712/01"]))) == 1
    assert len(set(map(tag_key, ["PT4712.01", "PT471.201", "PT471201", "PT4712.1"]))) == 4


def test_several_sheets_and_channels_left_out():
    Path("a.csv").write_text("Loop,Name\n1,LT-1\n")
    Path("b.csv").write_text("Loop,Name\n1,XV-1\n")
    options = ("--pid", "a.csv", "--pid", "b.csv", "--tag-column", "name")
    assert check(spec_text(), *options) == (2, [("missing-tag", "the nearest tag there is `LT-1`")])
    assert check(spec_text().replace("LT-2: radar", "LT-2: radar { online = 0 }"), *options) == (0, [])


@pytest.mark.skipif(not REFERENCE.exists(), reason="the DEXPI reference drawing is not here")
def test_both_versions_of_the_reference_drawing_have_the_same_tags():
    assert read_pid(REFERENCE.with_name("reference_pid_2.0.xml")).tags == read_pid(REFERENCE).tags


def test_a_drawing_in_dexpi_2():
    def item(kind, inner="", **values):
        data = (
            f'<Data property="{name}">\n<String>{text}</String>\n</Data>' for name, text in values.items()
        )
        return (
            f'<Object type="{kind}"><Components property="Parts">{inner}</Components>{"".join(data)}</Object>'
        )

    parts = {"Category": "L", "s": "T", "Number": "1"}
    items = [
        item(
            "Plant/Instrumentation.ProcessInstrumentationFunction",
            item("Plant/Instrumentation.ActuatingFunction", ActuatingFunctionNumber="XV&#45;1"),
            **{f"ProcessInstrumentationFunction{part}": text for part, text in parts.items()},
        ),
        item("Plant/ProcessEquipment.Tank", TagName="T-1", Remark="LT-8"),
        item("Core/Diagram.ShapeCatalogue", item("Core/Diagram.Shape", TagName="LT-9")),
    ]
    assert tags_in(f"<Model>{''.join(items)}</Model>") == ["LT1", "T-1", "XV-1"]


@pytest.mark.parametrize(("whole", "tag"), [("", "LT101"), ("20-LT-101A", "20-LT-101A")])
def test_the_tags_of_the_disc_profile(whole, tag):
    values = {"ItemTag": whole, "TagType": "LT", "ProcessInstrumentationFunctionNumber": "101"}
    text = "".join(f'<GenericAttribute Name="{a}AssignmentClass" Value="{b}"/>' for a, b in values.items())
    for element in ("GenericAttributes", "ProcessInstrumentationFunction", "PlantModel"):
        text = f"<{element}>{text}</{element}>"
    assert tags_in(text) == [tag]


@pytest.mark.parametrize(
    ("declared", "encoding", "tag"),
    [
        ("Shift_JIS", "shift_jis", "液面表-1"),
        ("Shift_JIS", "cp932", "液面-①"),
        ("Windows-31J", "cp932", "液面-①"),
        ("GBK", "gbk", "液位-1"),
        ("EUC-KR", "euc_kr", "수위-1"),
        ("UTF-32", "utf-32", "液位-1"),
        ("Shift_JIS", "utf-8-sig", "液面-1"),
    ],
)
def test_a_drawing_is_decoded_as_it_declares(declared, encoding, tag):
    assert tag in tags_in(
        DRAWING.format(encoding=declared).replace("é", "e").replace("XV-1", tag), None, encoding
    )


@pytest.mark.parametrize(
    ("declared", "cause"), [("EUC-KR", "line 3 is not in"), ("Runes", "unknown encoding")]
)
def test_a_drawing_that_is_not_as_it_declares(declared, cause):
    with pytest.raises(SpecError, match=cause):
        tags_in(DRAWING.format(encoding=declared).replace("ée", "é "), encoding="cp1252")


@pytest.mark.parametrize("separator", ",;")
@pytest.mark.parametrize(
    ("text", "column", "place"),
    [
        ('Tag,Service\nPT-1,"open\nLT-1,y\nXV-1,z\n', None, (2, 6)),
        ('Tag,Service\nPT-1,"open\nLT-1,"y"\nXV-1,z\n', None, (2, 6)),
        ('Tag,Service\nPT-1,"two\nlines"\nLT-1,"open', None, (4, 6)),
        ('Unit,"10\nTag,Service\nLT-1,y\n', None, (1, 6)),
        ('sep=,\n1,PT-1\n2,"LT-1\n3,XV-1\n', "B", (3, 3)),
        ('PT-1\n"LT-1\nXV-1\n', None, (2, 1)),
        pytest.param('Tag,Service\nPT-1,"open\n' + f"LT-1,{'y' * 999}\n" * 200, None, (2, 6), id="long"),
    ],
)
def test_an_open_quote_is_named_with_its_line(text, column, place, separator):
    with pytest.raises(SpecError, match=f"the quote on line {place[0]} is never closed") as caught:
        tags_in(text.replace(",", separator), column)
    span = caught.value.diagnostics[0].span
    assert (span.line, span.column, span.text) == (*place, '"')


def test_inch_marks_are_text_unless_they_close_a_stray_quote():
    assert tags_in('Tag,Service\nLT-1,2" pipe\nLT-2,"A" side\nXV-1,"6"" valve"\n') == TAGS
    assert not read_pid("pid").warnings
    tags_in('Tag,Service\nLT-1,"level\nLT-2,level\nXV-1,size 6"\n')
    assert "line 2 takes in lines that look like rows" in read_pid("pid").warnings[0].message


def test_rows_know_their_lines():
    table = readings(b'sep=;\r\na; b\r\n\r\n"c\r\nd";e\r\nf;g', "table.csv", Report())[0]
    assert [(row.line, row.cells) for row in table.rows] == [
        (2, ["a", "b"]),
        (3, []),
        (4, ["c\nd", "e"]),
        (6, ["f", "g"]),
    ]
    assert [table.span(row).text for row in table.rows] == ["a; b", "", '"c\nd";e', "f;g"]
