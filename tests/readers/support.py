"""Device tables as files, and the settings that the checker reads from them."""

import re
import zipfile
from io import BytesIO
from pathlib import Path

import pytest
from openpyxl import Workbook

from ildsl.checker.fields import Checking, read_fields
from ildsl.checker.loader import check_file
from ildsl.diagnostics import SpecError
from ildsl.readers.devices import read_devices

FIT, HOUR = 8760e-9, 1 / 8760


def saved(folder, content):
    """Text, or bytes; those of a workbook get its suffix."""
    data = content.encode() if isinstance(content, str) else content
    path = Path(folder, "devices.xlsx" if data.startswith(b"PK") else "devices.csv")
    path.write_bytes(data)
    return path


def devices(path):
    """Each device's settings, in years."""
    check_file(path)
    report = Checking()
    blocks = read_devices(str(path), report)
    return {block.name.text: read_fields(block, "component", report).values for block in blocks}


def errors(path):
    with pytest.raises(SpecError) as caught:
        check_file(path)
    return [each for each in caught.value.diagnostics if each.severity == "error"]


def workbook(*rows, change=lambda sheet: None):
    book = Workbook()
    book.active.title = "Devices"
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(data := BytesIO())
    return data.getvalue()


def rewritten(data, pattern, replacement):
    """A workbook with its XML changed, for what openpyxl cannot write."""
    with zipfile.ZipFile(BytesIO(data)) as old, zipfile.ZipFile(result := BytesIO(), "w", 8) as new:
        parts = {name: re.subn(pattern, replacement, old.read(name).decode()) for name in old.namelist()}
        assert any(count for _, count in parts.values())
        for name, (text, _) in parts.items():
            new.writestr(name, text)
    return result.getvalue()
