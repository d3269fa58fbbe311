"""Importing the set-up from a spreadsheet."""

import io
from datetime import date

import pytest
import xlsxwriter
from django.core.files.uploadedfile import SimpleUploadedFile

from calculations import facility as schema
from calculations.checks import checked_plant
from calculations.errors import InputError
from calculations.permits import built_in_permits
from compliance.facilities.queries import plant_of, setup_of
from compliance.transfer.setup_changes import changes_from
from compliance.transfer.setup_columns import EXAMPLE, LAYOUTS
from compliance.transfer.setup_rows import read_rows
from portal.web.guide.blank_sheets import _rows, csv_template, workbook_template
from tests.world import signed_in

EMPTY = {"name": "Plant", "timezone": "UTC", "permits": [{"id": "general", "from": "2025-01-01"}]}


def workbook(**sheets):
    """A number in a tuple is shown as a percentage."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "m/d/yyyy"}) as book:
        percent = book.add_format({"num_format": "0%"})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                for column, cell in enumerate(row):
                    sheet.write(number, column, *((cell[0], percent) if isinstance(cell, tuple) else (cell,)))
    return content.getvalue()


def planned(content, name="file.xlsx", **held):
    setup, permits = EMPTY | held, built_in_permits()
    plant = checked_plant(permits, schema.Facility.model_validate(setup))
    return changes_from(
        read_rows(name, content.encode() if isinstance(content, str) else content), setup, plant, permits
    )


def places(changes):
    return [(problem.file, problem.row, problem.field) for problem in changes.problems]


def test_the_templates_import_nothing_until_their_examples_are_made_rows():
    blanks = [workbook_template(), *map(csv_template, LAYOUTS.values())]
    for changes in (planned(blank.content) for blank in blanks):
        assert (changes.all, changes.problems, changes.doubts) == ([], [], [])
    sheets = {one.title: [[c.removeprefix(EXAMPLE) for c in row] for row in _rows(one)] for one in LAYOUTS.values()}
    changes = planned(workbook(**sheets))
    assert changes.problems == []
    assert {change.section for change in changes.all} == {*LAYOUTS, "limits", "tasks"}
    (primer,) = changes.after.facility.materials
    contents = {name: str(amount.value) for name, amount in primer.content}
    assert (contents, primer.solids.value) == ({"VOC": "45", "toluene": "10", "xylene": "2", "solids": "55"}, 38)


def test_contents_are_read_as_the_sheet_shows_them():
    rows = [["Our paints"], ["Material", "Density (lb/gal)", "VOC", "toluene %", "100-41-4 (wt %)", "Supplier"]]
    changes = planned(workbook(Sheet1=[*rows, ["#2 primer", 9.2, (0.45,), 12, "1-5", "Acme"]]))
    content = {"VOC": "45%", "toluene": "12 %", "100-41-4": "1-5 %"}
    assert [one.spec for one in changes.all] == [{"id": "#2 primer", "density": "9.2 lb/gal", "content": content}]
    assert changes.doubts == ['file.xlsx: the column "Supplier" is not used.']


@pytest.mark.parametrize(
    ("heading", "cell", "row", "words"),
    [
        ("VOC %", 0.45, 2, "could be 0.45 % or 45 %"),
        ("VOC", 45, 2, "has no unit"),
        ("VOC", "145 %", 2, "above 100 %"),
        ("toluene %", date(2025, 5, 10), 2, "turned a range into the date"),
        (date(7440, 2, 1), "1 %", 1, "turned this heading into a date"),
        ("108-88-4", "1 %", 1, "wrong check digit"),
        ("tolune", 5, 1, "not a listed pollutant"),
        ("Solids", "40 %", 1, "by weight or by volume"),
        ("VOC (vol %)", 40, 1, "must be by weight"),
        ("Densty", "9 lb/gal", 1, "not a heading"),
    ],
)
def test_a_doubtful_content_is_refused_at_its_cell(heading, cell, row, words):
    (problem,) = planned(workbook(Sheet1=[["ID", heading], ["primer", cell]]), "materials.xlsx").problems
    assert problem.row == row and problem.field and problem.remedy and words in problem.message


def test_every_error_has_its_sheet_row_and_column():
    changes = planned(
        workbook(
            Sources=[["ID", "Control devices", "From"], ["P1", "OX", "soon"], ["P2", "BH"], ["P3", "OX"], ["P3"]],
            Devices=[["ID", "Type"], ["OX", "magic"]],
            Conditions=[
                ["Number", "Title", "Pollutant", "Period"],
                [7.9, "Odor"],
                [7.1, "Dust"],
                [8, "", "VOC", "year"],
            ],
        )
    )
    assert places(changes) == [
        ("Sources", 2, "From"),
        ("Sources", 3, "Control devices"),
        ("Sources", 5, ""),
        ("Devices", 2, "Type"),
        ("Conditions", 3, "Number"),
        ("Conditions", 4, "At most"),
    ]
    assert "probably typed as 7.10" in changes.problems[4].message


def test_another_spelling_is_the_same_entry_and_an_empty_cell_keeps_its_value():
    held = [{"id": "ink", "name": "Ink", "content": {"VOC": "45 %", "toluene": "5 %"}}]
    assert planned("ID,108-88-3,VOC,Name\nink,5%,45.0%,\n", "m.csv", materials=held).wanted == []
    (change,) = planned("ID,VOC\nink,50 %\n", "m.csv", materials=held).wanted
    assert (change.outcome, change.spec) == ("change", held[0] | {"content": {"VOC": "50 %", "toluene": "5 %"}})
    assert planned("ID,VOC,From\nink,50 %,3/31/2025\n", "m.csv", materials=held).wanted[0].outcome == "add"


def test_a_range_takes_its_unit_from_its_heading_unless_the_row_has_another():
    text = "ID,Device,Parameter,Min (degF),Unit\nT1,K,temperature,1400,\nT2,K,temperature,800,degC\n"
    changes = planned(text, "list.csv", sources=[{"id": "K"}])
    assert (changes.all[0].spec["unit"], places(changes)) == ("degF", [("list.csv", 3, "Min (degF)")])


@pytest.mark.parametrize("content", [b"", b"%PDF-1.4", b"PK\x03\x04junk", b"time,TT-1\n1,2\n"])
def test_a_file_that_lists_no_set_up_is_refused(content):
    with pytest.raises(InputError):
        read_rows("file.xlsx", content)


CONDITIONS = """Number,Title,Text,What is limited,Period,At most,Due on,Repeats every
2.1,NOx cap,No more than 9 tons.,NOx,rolling 12 months,9 ton,,
6.2,Send the report,,,,,2025-07-30,semiannually
7.10b,<b>Lids</b>,Keep lids on.,,,,,
"""


def test_a_file_is_previewed_imported_once_and_changed_with_a_reason(world):
    manager = signed_in(world.manager)

    def preview(text):
        url = manager.post(world.url("setup_import"), {"file": SimpleUploadedFile("permit.csv", text.encode())}).url
        page = manager.get(url)
        return url, page.context["form"].initial["seen"], page.content.decode()

    before = setup_of(world.facility)
    url, seen, _ = preview(CONDITIONS + "9,Bad,,NOx,fortnight,1 ton,,\n")
    assert manager.post(url, {"seen": seen}).status_code == 200
    url, seen, page = preview(CONDITIONS)
    assert "&lt;b&gt;Lids" in page and b"changed meanwhile" in manager.post(url, {"seen": "old"}).content
    assert setup_of(world.facility) == before

    assert [manager.post(url, {"seen": seen}).status_code for _ in range(2)] == [302, 302]
    plant = plant_of(world.facility)
    assert [(c.id, c.check) for c in plant.packs[0].conditions] == [("2.1", "computed"), ("7.10b", "attestation")]
    assert [limit.condition for limit in plant.facility.limits] == ["7.10", "2.1"]
    assert [(task.id, str(task.every)) for task in plant.facility.tasks] == [("Send the report", "6 months")]
    assert "There is nothing to import" in preview(CONDITIONS)[2]

    url, seen, page = preview(CONDITIONS.replace("9 ton,", "8 ton,"))
    assert "<del>9 ton</del> → <ins>8 ton</ins>" in page and b"Say why" in manager.post(url, {"seen": seen}).content
    manager.post(url, {"seen": seen, "why": "Misread"})
    assert setup_of(world.facility)["limits"][1]["at_most"] == "8 ton"


def test_rows_may_be_worded_as_the_permit_words_them():
    held = {"sources": [{"id": "K1", "items": {"Fired brick": "ton"}}]}
    factors = [["Source", "Item", "Pollutant", "Factor", "Basis"], ["K1", "fired_brick", "CO", "1 lb/ton", "AP-42"]]
    limits = [["Number", "Pollutant", "Period", "Limit"], ["A", "CO", "12 consecutive months", "24.9 tpy"]]
    facility = planned(workbook(Factors=factors, Conditions=limits), **held).after.facility
    assert (facility.factors[0].item, facility.factors[0].basis) == ("Fired brick", "published")
    assert (facility.limits[0].window, facility.limits[0].threshold.text) == ("12-month", "24.9 ton")
    limits += [["B", "CO", "monthly", "2 tpy"], ["C", "CO", "annual", "2 ton"], ["D", "Single HAP", "year", "2 ton"]]
    refused = places(planned(workbook(Factors=factors, Conditions=limits), **held))
    assert [place[1:] for place in refused] == [(3, "Limit"), (4, "Period"), (5, "Pollutant")]
