"""Letters to the agency."""

import io
from datetime import date

import pytest
from pypdf import PdfReader

from calculations import InputError
from compliance.deviations.services import confirm
from compliance.facilities.queries import plant_of
from compliance.ledger.files import content_of
from compliance.notices import services
from compliance.notices.content import is_outdated
from compliance.notices.owed import notice_days
from compliance.notices.queries import dispatches_of
from compliance.tracking import follow_up
from tests.world import GEORGIA, PERIODS, QUANTITIES, log, wisconsin

WRITTEN = {"recipient": "Air Branch\n1 Main St", "epa_copy": "", "signer": "Zoë Müller", "signer_title": "Manager"}
PLAN = '#set text(red) *We* will <b>test</b> =1+1 "again".'


def letter(world, name, obligation=None, deviations=(), permit="wi-rcp-g01", **answers):
    permit = obligation.permit if obligation else permit
    made = services.begin(world.facility, permit, name, obligation=obligation, deviations=deviations, by=world.staff)
    services.write(made, WRITTEN, answers, seen=made.version, by=world.staff)
    return made


def text_of(world, notice):
    services.finish(notice, by=world.manager)
    pages = PdfReader(io.BytesIO(content_of(notice.fair_copy.pdf))).pages
    return " ".join(" ".join(page.extract_text() for page in pages).split())


def send(world, notice, to="agency", day=date(2025, 4, 15)):
    services.record_sending(notice, to=to, method="mail", sent_on=day, reference="", by=world.staff, key=to)
    follow_up(world.facility)


def test_georgias_notice_needs_its_explanation_and_meets_its_date_when_sent(world):
    with world.at(GEORGIA):
        notice = letter(world, "co-notice", world.due("7.9"), explanation=" ")
        with pytest.raises(InputError) as refused:
            services.finish(notice, by=world.manager)
        assert [problem.field for problem in refused.value.problems] == ["ask_explanation"]
        assert letter(world, "co-notice", world.due("7.9"), explanation=PLAN) == notice
        notice.refresh_from_db()
        text = text_of(world, notice)
        assert "condition 7.9 of permit G-1" in text
        assert "in March 2025 were 29.10 tons, which is above 20.75 tons" in text
        assert (PLAN in text, "Zoë Müller" in text, "DRAFT" in text) == (True, True, False)
        send(world, notice, "epa")
        assert world.due("7.9").status == "coming"
        send(world, notice)
        assert (world.due("7.9").status, notice.status) == ("met", "sent")
        services.take_back_sending(dispatches_of(world.facility).get(to="agency"), "Still here.", by=world.manager)
        follow_up(world.facility)
        assert world.due("7.9").status == "coming"


def test_a_finished_letter_stays_as_it_is_and_says_when_the_records_differ(world):
    with world.at(GEORGIA | {"quantities.csv": GEORGIA["quantities.csv"].rpartition("2025-03,BUR4")[0]}):
        notice = letter(world, "co-notice", world.due("7.9"), explanation="Less wood.")
        assert "were at least 21.83 tons" in text_of(world, notice)
        assert not is_outdated(notice, plant_of(world.facility))
        world.upload(QUANTITIES + "2025-03,BUR4,heat_input,75000,MMBtu\n")
        assert is_outdated(notice, plant_of(world.facility))
        with pytest.raises(InputError, match="Ready to send"):
            services.write(notice, WRITTEN, {"explanation": "More."}, seen=notice.version, by=world.staff)
        with pytest.raises(InputError, match="cannot have been sent then"):
            send(world, notice, day=date(2025, 4, 14))


def test_a_deviation_notice_waits_for_confirmation_and_must_cover_all_of_the_days(world):
    with world.at(wisconsin()):
        first, *others = world.deviations()
        notice = letter(world, "deviation", deviations=[first])
        with pytest.raises(InputError, match='Deviation 1 is marked "Possible"'):
            services.finish(notice, by=world.manager)
        confirm([(d, d.version) for d in world.deviations()], by=world.manager)
        text = text_of(world, notice)
        assert "D.1: Monthly emission calculations" in text
        assert "Cause Under investigation." in text
        send(world, notice)
        assert world.due("F.7").status == "coming"
        rest = letter(world, "malfunction", deviations=others, equipment="The fan.", measures="Stopped.")
        services.finish(rest, by=world.manager)
        send(world, rest)
        assert world.due("F.7").status == "met"


def test_wisconsins_letters(world):
    with world.at(wisconsin("events: [{kind: ownership_change, date: 2025-04-01}]\n")):
        owners = letter(world, "ownership", world.due("F.3"), former="A", new="B", transfer="2025-05-01")
        assert "changed on April 1, 2025" in (text := text_of(world, owners))
        assert "coverage and liability May 1, 2025" in text
        assert "Facility ID 0042" in text
        leaving = letter(world, "withdrawal", change="A kiln.", application="Sent.")
        assert "coverage be withdrawn upon issuance" in text_of(world, leaving)
        more = letter(world, "green-tier-extension", world.due("A.1(a)"), progress="Audited.")
        assert "The present schedule ends on June 1, 2026." in text_of(world, more)
        for notice in (owners, more):
            send(world, notice)
        assert [world.due(name).status for name in ("F.3", "A.1(a)")] == ["met", "coming"]
        with pytest.raises(InputError, match="not after the present date, 2026-03-01"):
            text_of(world, letter(world, "extension", world.due("F.1", "2025"), until="2026-03-01", cause="Illness."))
        with pytest.raises(InputError, match="does not go with that deadline"):
            letter(world, "ownership", world.due("F.1"))


def test_a_late_notice_stays_late_while_another_deviation_of_its_day_is_undecided(world, now):
    with world.at(wisconsin()):
        first = world.deviations()[0]
        confirm([(first, first.version)], by=world.manager)
        now.move_to("2025-04-18T17:00Z")
        world.tick()
        services.finish(notice := letter(world, "deviation", deviations=[first]), by=world.manager)
        send(world, notice, day=date(2025, 4, 18))
        assert (world.due("F.7").status, world.deviations()[-1].status) == ("met_late", "possible")


def test_a_letter_gives_no_notice_of_what_began_after_it(world, now):
    world.upload(PERIODS + "K1,running,2025-04-15 09:00,\n")
    world.explain_all()
    services.finish(notice := letter(world, "deviation", deviations=world.deviations()[1:]), by=world.manager)
    send(world, notice)
    now.move_to("2025-04-17T17:00Z")
    world.tick()
    world.explain(world.deviations()[1], "The cable too.")
    world.upload(log("2025-04-17 09:00", 1510, 1510))
    assert [notice_days(world.facility).get(one.id) for one in world.deviations()[1:]] == [date(2025, 4, 15), None]
