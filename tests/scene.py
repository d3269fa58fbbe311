"""One record of every kind, and visitors who have no business with them."""

from compliance.accounts.models import Agency, Organization
from compliance.accounts.services import appoint_regulator, body_named
from compliance.deviations.by_hand import Facts, report
from compliance.deviations.queries import comments_of
from compliance.deviations.services import comment
from compliance.facilities.editing import attach
from compliance.facilities.queries import attachments_of, closes_of, entries_in
from compliance.ledger import audit
from compliance.monitoring.inspections import log_inspection
from compliance.monitoring.models import InvalidSpan, Period, Quantity
from compliance.monitoring.queries import uploads_of
from compliance.notices import services as notices
from compliance.notices.queries import dispatches_of
from compliance.notifications.services import notifications_for
from compliance.obligations.feeds import open_feed
from compliance.obligations.queries import completions_of, obligations_of
from compliance.obligations.services import complete, open_action
from compliance.plans.queries import photos_of
from compliance.plans.tablets import enroll, tablets_of
from compliance.reports.changes import changes_of, record_change
from compliance.reports.filing import record_filing
from compliance.reports.models import Settlement
from compliance.reports.queries import filings_of
from compliance.reports.signing import repudiate
from compliance.reviews import releases
from compliance.reviews.queries import dealing_with
from compliance.reviews.services import remark, tell_of_repudiation
from tests.floor import approved, drafted, fill, picture
from tests.world import FILES, QUANTITIES, load, member, user


def records_of_every_kind(world):
    """For a facility loaded from WITH_ODOR. Returns their ids, by the names that the table of routes uses."""
    answer, entry = world.answer("met", file=("log.txt", b"No odor.")), entries_in(world.facility, "sources").get()
    attach(entry, "drawing.pdf", b"%PDF", by=world.staff)
    world.close("2025-01")
    world.withdraw(world.upload("time,TT-1\n2025-03-01 00:00,1500\n"))
    log_inspection(world.facility, "OX", world.facility.created_at, "pass", "", by=world.staff, key="k")
    record_change(
        world.facility,
        world.facility.today.replace(day=1),
        "A fan.",
        "None.",
        was_modeled=False,
        by=world.staff,
        key="k",
    )
    created = audit.entries_of(world.facility).last()
    Settlement.objects.create(facility=world.facility, entry=created, reason="No change.", idempotency_key="k")
    certified = world.certified()
    reported = _around_a_report(world, certified)
    world.upload(QUANTITIES + "2025-03,K1,clay,10,ton\n")
    world.upload("monitor,start,end,reason\nTT-1,2025-04-01 08:00,2025-04-01 09:00,Calibration\n", "invalid.csv")
    rival = body_named(Organization, "rival")
    sibling = load(FILES, world.organization)
    world.outsider = member("outsider@example.org", rival, "admin", may_sign=True)
    world.elsewhere = member("elsewhere@example.com", world.organization, "staff", facility=sibling)
    world.other_agency, world.stranger = user("other@example.net"), None
    appoint_regulator(world.other_agency, body_named(Agency, "water"))
    return {
        "slug": world.facility.slug,
        "theirs": load(FILES, rival).slug,
        "upload": uploads_of(world.facility).first().id,
        "deviation": world.deviations()[0].id,
        "certified": certified.id,
        "draft": world.draft().id,
        "membership": world.staff.memberships.get().id,
        "answer": answer.id,
        "entry": entry.id,
        "attachment": attachments_of(world.facility).get().id,
        "close": closes_of(world.facility).get().id,
        "quantity": Quantity.objects.first().id,
        "period": Period.objects.first().id,
        "span": InvalidSpan.objects.get().id,
        "month": "2025-01",
        "kind": "csv",
        "key": "sources",
        "sample": "last-month.csv",
        **_around_a_deviation(world),
        **_around_a_plan(world),
        **reported,
    }


def _around_a_report(world, report):
    facility, given = world.facility, {"by": world.manager, "key": "k"}
    record_filing(report.signed, method="mail", filed_on=facility.today, recipient="EPA", reference="", **given)
    repudiate(world.certified("2025-Q1", "excess").signed, "Not mine.", by=world.manager, then=tell_of_repudiation)
    with dealing_with(world.agency.id):
        remark(report.signed.submission, "comment", "Noted.", by=world.regulator, key="k")
        releases.ask_for_records(world.agency, facility, "The log.", by=world.regulator, key="k")
        releases.release(facility, {"The report": report.pdf}, facility.today, "", request=None, **given)
        released = releases.released_files().get()
    return {
        "change": changes_of(facility).get().id,
        "filing": filings_of(facility).get(method="mail").id,
        "release": released.release_id,
        "released": released.id,
    }


def _around_a_plan(world):
    plan = approved(world, drafted(world, "OX"))
    entry = fill(world, "Daily round", "pass", "pass", "pass", photos=[("a.png", picture())])
    enroll(world.facility, "Floor", by=world.manager)
    return {
        "plan": plan.id,
        "plan_draft": drafted(world, "OX").id,
        "round": entry.inspection_id,
        "photo": photos_of(world.facility).get().id,
        "tablet": tablets_of(world.facility).get().id,
    }


def _around_a_deviation(world):
    facility, deviation, today = world.facility, world.deviations()[0], world.facility.today
    given = {"by": world.manager, "key": "k", "file": ("proof.txt", b"Proof")}
    comment(deviation, "", **given)
    open_action(facility, deviation.id, "Buy a probe", world.staff, today, by=world.manager, key="k")
    complete(facility, [obligations_of(facility).get()], "done", today, "", **given)
    notice = notices.begin(facility, "general", "deviation", deviations=[deviation], by=world.manager)
    notices.finish(notice, by=world.manager)
    notices.record_sending(notice, to="agency", method="mail", sent_on=today, reference="", **given)
    facts = Facts("Smoke", "", "1", "", facility.created_at, None, today, "Gray.", "Seen.")
    return {
        "reported": report(facility, facts, by=world.staff, key="k").id,
        "comment": comments_of(facility).get().id,
        "obligation": obligations_of(facility).get().id,
        "record": completions_of(facility).get().id,
        "notice": notice.id,
        "sending": dispatches_of(facility).get().id,
        "notification": notifications_for(world.manager).first().id,
        "feed": open_feed(world.outsider, only_own=False),
    }
