"""A report's PDF and workbook, at sizes and with text that could break them."""

import io
from zipfile import ZipFile

from pypdf import PdfReader

from compliance.deviations.services import dismiss
from compliance.ledger.files import content_of
from compliance.reports.pdf import draft_pdf
from portal.web.reports.document import workbook_of
from tests.compliance.test_report_contents import rows
from tests.compliance.test_reports import MARCH
from tests.world import FILES, SETUP

ODD = '=1+1 <b>bold</b> #panic("x") *é* Łukasz Иван'


def printed(report):
    pages = PdfReader(io.BytesIO(content_of(draft_pdf(report, report.snapshot, report.digest)))).pages
    return " ".join(" ".join(page.extract_text() for page in pages).split())


def strings_in_workbook(report):
    with ZipFile(io.BytesIO(workbook_of(report).content)) as book:
        assert not any(b"<f>" in book.read(name) for name in book.namelist())
        return book.read("xl/sharedStrings.xml").decode()


def test_each_of_500_deviations_is_printed_and_long_text_reaches_its_end(world):
    world.explain_all()
    report = world.draft()
    first = report.snapshot["deviations"][0]
    many = [first | {"number": n, "cause": f"Cause {n}."} for n in range(1, 501)]
    many[0] |= {"cause": ODD, "corrective_action": "The probe failed. " * 500 + "W" * 1000 + " Last word."}
    report.snapshot["deviations"] = many
    report.snapshot["changes"] = [
        {
            "day": "Feb 1, 2025",
            "description": "A fan. " * 1400 + "Fans end.",
            "was_modeled": False,
            "analysis": "W" * 300,
        }
    ]
    text, cells = printed(report), strings_in_workbook(report)
    assert [n for n in range(2, 501) if f"Cause {n}." not in text or f"Cause {n}." not in cells] == []
    assert (ODD in text, "Last word." in text, "Fans end." in text, "=1+1" in cells) == (True, True, True, True)


def test_a_monitor_without_a_frequency_is_not_said_to_have_had_no_downtime(world):
    with world.at(FILES | {"facility.yaml": SETUP.replace(", every: 15 min", "")}):
        assert ["Total downtime", "Cannot be told", ""] in rows(world.draft("2025-Q1", "excess"), "performance")
        assert rows(world.draft(), "monitors")[0][3] == "Cannot be told"


def test_no_deviations_is_stated_flatly_only_when_nothing_qualifies_it(world):
    world.upload(MARCH)
    dismiss([(one, one.version) for one in world.deviations()], "The kiln was cold.", by=world.manager)
    report = world.draft()
    report.snapshot["gaps"] = []
    assert "None is on record. The facility dismissed" in printed(report)
    report.snapshot["dismissed"] = []
    assert "There were no deviations." in printed(report)
