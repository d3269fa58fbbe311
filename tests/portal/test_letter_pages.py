"""Writing a letter, finishing it and recording that it was sent."""

import io

import pytest
from pypdf import PdfReader

from compliance.ledger.typesetting import pdf_of
from compliance.notices.queries import letter_of, notices_of
from tests.world import GEORGIA, signed_in, wisconsin

WORDS = 'Less <b>wood</b> #panic("x")'
SENDING = {"do": "send", "key": "k", "to": "agency", "method": "mail", "sent_on": "2025-04-15"}


@pytest.fixture
def mill(world):
    with world.at(GEORGIA):
        page = signed_in(world.staff).get(world.url("obligation", world.due("7.9").id))
        begin(world, obligation=world.due("7.9").id, letter=page.context["letter"].id)
        yield world


def begin(world, **given):
    return signed_in(world.manager).post(world.url("notice_begin"), given, follow=True)


def letter(world):
    return notices_of(world.facility).first()


def post(world, given, by=None):
    return signed_in(by or world.manager).post(world.url("notice", letter(world).id), given, follow=True)


def filled(world, deed, answer=WORDS):
    draft = letter(world)
    typed = {"do": deed, "version": draft.version, "recipient": "EPD", "signer": "Pat", "epa_copy": "Region 4"}
    return typed | {f"ask_{question.name}": answer for question in letter_of(draft).asks}


def pages_of(pdf):
    return [page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages]


def test_a_notice_needs_its_explanation_and_meets_its_deadline_when_sent(mill):
    assert "cannot be finished without this" in post(mill, filled(mill, "finish", "")).text
    assert post(mill, filled(mill, "finish"), mill.staff).status_code == 403
    typed = filled(mill, "finish")
    for _ in range(2):
        page = post(mill, typed).text
        assert "The letter is finished" in page
    assert "<b>wood" not in page
    assert WORDS in pages_of(signed_in(mill.staff).get(mill.url("notice_pdf", letter(mill).id)).getvalue())[0]
    assert mill.due("7.9").status == "coming"
    for _ in range(2):
        post(mill, SENDING, mill.staff)
    assert (mill.due("7.9").status, letter(mill).dispatches.count()) == ("met", 1)


def test_the_list_shows_a_copy_that_epa_is_still_owed(mill):
    post(mill, filled(mill, "finish"))
    post(mill, SENDING)
    assert "Copy to EPA not sent" in signed_in(mill.staff).get(mill.url("notices")).text
    post(mill, SENDING | {"to": "epa"})
    assert "To EPA on Apr 15, 2025" in signed_in(mill.staff).get(mill.url("notices")).text


def test_a_deadline_leads_to_its_letter_and_not_to_a_second_one(mill):
    client, url = signed_in(mill.staff), mill.url("obligation", mill.due("7.9").id)
    assert "Go on with the letter" in client.get(url).text
    post(mill, filled(mill, "finish"))
    page = client.get(url).text
    assert "Record that it was sent" in page
    assert "Write the letter" not in page


def test_text_is_kept_when_the_letter_has_moved_on(mill):
    stale = filled(mill, "save", "My words.")
    post(mill, filled(mill, "finish"))
    assert "My words." in post(mill, stale, mill.staff).text
    post(mill, {"do": "reopen"})
    assert "Tracking 123" in post(mill, SENDING | {"reference": "Tracking 123"}, mill.staff).text


def test_a_draft_says_what_its_deviations_lack_and_leads_to_the_remedy(world):
    with world.at(wisconsin()):
        first, second = world.deviations()[:2]
        page = begin(world, letter="deviation", chosen=[first.id, second.id])
        assert "2 of its deviations must be confirmed" in page.text
        client, url = signed_in(world.manager), f"{world.url('deviations_several')}?letter={letter(world).id}"
        back = client.post(url, {"do": "confirm", "sure": "yes", "chosen": f"{first.id}:{first.version}"})
        assert back.url == world.url("notice", letter(world).id)
        client.post(url, {"do": "dismiss", "sure": "yes", "why": "No.", "chosen": f"{second.id}:{second.version}"})
        page = client.get(back.url)
        assert "Begin a letter without it" in page.text
        assert page.context["standing"] == [first]


def test_a_draft_says_that_the_permit_has_no_number(world):
    assert "gives no permit number" in begin(world, letter="deviation", chosen=world.deviations()[0].id).text


def test_the_signature_is_not_alone_on_a_page(mill):
    content = signed_in(mill.staff).get(mill.url("notice", letter(mill).id)).context["letter"] | {"draft": False}
    for lines in range(14, 32, 3):
        answers = [["First", "Line\n" * lines], ["Last", "The end."]]
        assert "The end." in pages_of(pdf_of("letter", content | {"answers": answers}))[-1]
