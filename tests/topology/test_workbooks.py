import random

import pytest

from cutwatch._base import text
from cutwatch.topology import InputError
from tests.topology.workbooks import sheet, workbook, xlsx

HEADER = ("Device A", "Port A", "Device B", "Port B")
ROWS = [HEADER, ("Köln, Süd", 49, "007", "Et1")]
LINK = "007:Et1--Köln, Süd:49"


def with_cells(cells, **more):
    xml = sheet(ROWS).replace("</sheetData>", f"<row>{cells}</row></sheetData>")
    return workbook({"Links": xml}, **more)


def test_a_sheet_reads_as_its_csv_would(one):
    rows = [("Cabling",), (), *((None, *row) for row in ROWS)]
    assert one(workbook({"Sheet1": sheet(rows)})).links == [LINK]
    assert one(workbook({"Sheet1": sheet([(1, 2), (2, 3)])})).links == ["1--2", "2--3"]


def test_the_sheets_with_todays_links_are_merged(folder):
    other = sheet([("from", "to"), ("p", "q")])
    sheets = {
        "Cover": sheet([("Campus cabling",), ("Author", "The NOC")]),
        "Hall 1": sheet(ROWS),
        "Hall 2": sheet([("from", "to"), ("007", "Köln, Süd"), ("007", "x")]),
        "Planned 2027": other,
        "Scratch": other,
    }
    loaded = folder({"net.xlsx": workbook(sheets, hidden=["Scratch"])})
    assert loaded.links == [LINK, "007--x"]
    assert all(f'"{name}"' in loaded.said for name in sheets)


def test_a_merged_cell_holds_for_each_of_its_rows(one, refusal):
    rows = [HEADER, ("x", 1, "y", 1), (None, 2, "z", 1)]
    merged = sheet(rows, '<mergeCells><mergeCell ref="A2:A3"/></mergeCells>')
    assert one(workbook({"Links": merged})).links == ["x:1--y:1", "x:2--z:1"]
    unmerged = refusal(workbook({"Links": sheet(rows)}))
    assert unmerged.startswith(', sheet "Links", line 3: the port "2" has no node')


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (with_cells('<c r="XFD1048576"><v>1</v></c>'), "limit of 20,000,000 cells"),
        (with_cells("<c>" * 100 + "</c>" * 100), "nested more than 64 deep"),
        (workbook({"L": '<!DOCTYPE x [<!ENTITY a "b">]>' + sheet(ROWS)}), "XML entities"),
        (with_cells(" " * 200_000), "limit of 1 GiB when unpacked"),
        (with_cells('<c t="s"><v>0</v></c>' * 200, strings=["x" * 1000]), "1 GiB when unpacked"),
        (xlsx([("x", "y")])[:-30], "damaged or cut short"),
        (workbook({"Sheet1": sheet([])}), "is empty"),
    ],
    ids=range(7),
)
def test_a_workbook_is_held_to_the_limits(data, cause, refusal, monkeypatch):
    monkeypatch.setattr(text, "MOST_BYTES", 100_000)
    assert cause in refusal(data)


def test_a_damaged_workbook_never_crashes(one):
    rng, xml, outcomes = random.Random(1), sheet(ROWS), set()
    for _ in range(100):
        start = rng.randrange(len(xml))
        filling = rng.choice(["", "0", "-1", "9" * 12, "<", '"', "ZZ"])
        data = workbook({"Links": xml[:start] + filling + xml[start + rng.choice([0, 1]) :]})
        if rng.random() < 0.3:
            start = rng.randrange(len(data))
            data = data[:start] + rng.randbytes(1) + data[start + 1 :]
        try:
            outcomes.add(bool(one(data).nodes))
        except InputError as error:
            assert "/net" in str(error)
            outcomes.add(False)
    assert outcomes == {True, False}
