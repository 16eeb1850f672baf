"""What only a workbook can hold: formats, formulas, merged cells and sheets."""

from datetime import date, timedelta

import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

from ildsl.readers.pid import read_pid
from tests.readers.support import FIT, HOUR, devices, errors, rewritten, saved, workbook

HEADINGS = ["Name", "λDU [FIT]", "λDD [FIT]", "MTTR [h]", "Beta [%]"]


def test_a_cell_means_what_it_shows(tmp_path):
    def formats(sheet):
        for place, code in {"B2": '0.0 "FIT"', "D2": "0.0%", "D3": '0"%"', "E2": "[$€-407] #,##0;-0"}.items():
            sheet[place].number_format = code

    rows = [3051, 1.234, timedelta(hours=36), 0.07, 1200], ["fork", "2,5 FIT", 8, 7]
    data = workbook(["Name", "λDU", "MTTR [h]", "Beta [%]", "Purchase cost"], *rows, change=formats)
    assert devices(saved(tmp_path, data)) == {
        "3051": pytest.approx(
            {"lambda_du": 1.234 * FIT, "mttr": 36 * HOUR, "beta": 0.07, "purchase_cost": 1200}
        ),
        "fork": pytest.approx({"lambda_du": 2.5 * FIT, "mttr": 8 * HOUR, "beta": 0.07}),
    }


def test_a_formula_is_read_by_its_stored_value(tmp_path):
    data = workbook(["Title"], HEADINGS, ["radar", 150, "=B3*6", 8])
    stored = {value: rewritten(data, "<v ?/>|<v></v>", f"<v>{value}</v>") for value in (0, 900)}
    assert devices(saved(tmp_path, stored[900]))["radar"]["lambda_dd"] == pytest.approx(900 * FIT)
    calculated = rewritten(stored[0], 'fullCalcOnLoad="1"', "")
    assert devices(saved(tmp_path, calculated))["radar"]["lambda_dd"] == 0
    for uncalculated in (data, stored[0]):
        (error,) = errors(saved(tmp_path, uncalculated))
        assert "sheet Devices, row 3, column C: error[bad-table]: this formula has no stored" in str(error)


@pytest.mark.parametrize("value", [date(2024, 5, 1), True, "#N/A"])
def test_what_is_not_a_number_is_not_read_as_one(tmp_path, value):
    (error,) = errors(saved(tmp_path, workbook(HEADINGS, ["radar", 150, value, 8])))
    assert error.span.source.cell[:3] == ("Devices", 2, 3)


def test_merged_cells(tmp_path):
    rows = HEADINGS, ["radar", 150, 900, 8], ["fork", 50, None, 8]
    down = workbook(*rows, change=lambda sheet: sheet.merge_cells("C2:C3"))
    assert devices(saved(tmp_path, down))["fork"]["lambda_dd"] == pytest.approx(900 * FIT)
    (error,) = errors(saved(tmp_path, workbook(*rows, change=lambda sheet: sheet.merge_cells("B3:C3"))))
    assert "merged across" in error.message


def test_a_row_of_units_under_merged_headings(tmp_path):
    rows = ["Name", "λDU", "MTTR"], [None, "FIT", "h"], ["radar", 150, 8]
    data = workbook(*rows, change=lambda sheet: sheet.merge_cells("A1:A2"))
    assert devices(saved(tmp_path, data))["radar"] == pytest.approx(
        {"lambda_du": 150 * FIT, "mttr": 8 * HOUR}
    )


def test_every_visible_sheet_is_read_whatever_size_it_states(tmp_path):
    def more(sheet):
        for title in ("Valves", "Old"):
            other = sheet.parent.create_sheet(title)
            other.append(HEADINGS)
            other.append([title, 1, 2, 8])
        other.sheet_state = "hidden"
        sheet.parent.create_sheet("Cover", 0).append(["Name", "J. Doe"])

    data = workbook(HEADINGS, ["radar", 150, 900, 8], change=more)
    data = rewritten(data, '<dimension ref="[^"]*"', '<dimension ref="A1"')
    assert list(devices(saved(tmp_path, data))) == ["radar", "Valves"]


@pytest.mark.parametrize(
    ("pattern", "replacement", "code"),
    [
        ("<sheetData>", "<sheetData>" + " " * (17 << 20), "limit"),
        ("<sheetData>", "<sheetData>" + "<row><c><v>1</v></c></row>" * 10_001, "limit"),
        ("</sheetData>", "", "bad-table"),
    ],
    ids=["unpacked", "rows", "damaged"],
)
def test_a_huge_or_damaged_workbook_is_refused(tmp_path, pattern, replacement, code):
    (error,) = errors(saved(tmp_path, rewritten(workbook(HEADINGS), pattern, replacement)))
    assert error.code == code


def test_an_instrument_index_may_be_a_workbook(tmp_path):
    def more(sheet):
        other = sheet.parent.create_sheet("Valves")
        other.append(["Tag No."])
        other.append(["XV-1"])

    data = workbook(["Unit 100"], ["Service", "Tag"], ["Level", "LT-1"], change=more)
    assert list(read_pid(saved(tmp_path, data)).tags.values()) == ["LT-1", "XV-1"]


def marked(before, text, after="", **font):
    return CellRichText(before, TextBlock(InlineFont(**font), text), after)


def test_a_raised_digit_is_a_power_and_never_one_more_digit(tmp_path):
    heading = marked("λDU [per 10", "6", " h]", vertAlign="superscript")
    data = workbook(["Name", heading, "MTTR [h]"], ["radar", 0.15, 8])
    assert devices(saved(tmp_path, data))["radar"]["lambda_du"] == pytest.approx(150 * FIT)
    footnoted = ["radar", 150, 8, marked("0.9", "5", vertAlign="superscript")]
    (error,) = errors(saved(tmp_path, workbook(["Name", "λDU [FIT]", "MTTR [h]", "PTC"], footnoted)))
    assert error.span.source.cell[1:3] == (2, 4)


def test_what_is_struck_through_is_never_read(tmp_path):
    def striking(*places):
        def strike(sheet):
            for place in places:
                sheet[place].font = Font(strike=True)

        return strike

    rows = HEADINGS, ["radar", 15, 900, 8], ["radar", 150, 900, 8]
    revised = workbook(*rows, change=striking("A2", "B2", "C2", "D2"))
    assert devices(saved(tmp_path, revised))["radar"]["lambda_du"] == pytest.approx(150 * FIT)
    for data in (
        workbook(*rows[:2], change=striking("B2")),
        workbook(HEADINGS, ["radar", marked("", "9", " 150", strike=True), 900, 8]),
    ):
        (error,) = errors(saved(tmp_path, data))
        assert "row 2, column B: error[bad-table]: this cell has text that is struck" in str(error)
