"""A small facility with its people, for the tests of the portal."""

from contextlib import contextmanager
from datetime import date, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from uuid import uuid4

from django.test import Client
from django.urls import reverse
from django_scopes import scope

from calculations import read_folder
from calculations.clock import Month
from compliance import pipeline
from compliance.accounts.models import Agency, Organization, SecondFactor
from compliance.accounts.second_factor import code_at, current_step
from compliance.accounts.services import appoint_regulator, body_named, give_role, person
from compliance.assessments.closing import close_month, figures_digest, results_in
from compliance.assessments.queries import results_of
from compliance.deviations.queries import deviations_of, unexplained
from compliance.deviations.services import explain
from compliance.ledger.scoping import within
from compliance.monitoring.queries import uploads_of
from compliance.monitoring.uploads import Terms, receive_upload
from compliance.monitoring.withdrawals import withdraw
from compliance.notifications.services import notifications_for
from compliance.obligations.attestations import attest, attestations_of
from compliance.obligations.queries import obligations_of
from compliance.reports.approval import approve
from compliance.reports.drafting import disclose, request_report
from compliance.reports.signing import certify
from compliance.reviews.services import submit
from compliance.tracking import follow_up
from compliance.transfer.loading import load_folder

SECRET = "ABCDEFGH" * 4
PASSWORD = "a long test password"
SETUP = """
name: Example Kiln
timezone: America/Chicago
permits: [{id: general, from: 2025-01-01}]
devices: [{id: OX, type: thermal_oxidizer}]
sources: [{id: K1, name: Kiln, controls: [OX]}]
monitors: [{id: TT-1, device: OX, parameter: temperature, unit: degF, min: 1500, every: 15 min}]
factors: [{source: K1, item: clay, pollutant: NOx, value: 2 lb/ton, basis: published}]
limits: [{condition: "7.10", result: NOx, window: 12-month, at_most: 5 ton}]
"""
QUANTITIES = "date,source,item,amount,unit\n"
PERIODS = "source,state,start,end\n"


def log(start, *values):
    """A reading of TT-1 every 15 minutes."""
    first = datetime.fromisoformat(start)
    return "time,TT-1\n" + "".join(f"{first + timedelta(minutes=15 * i)},{value}\n" for i, value in enumerate(values))


# The kiln runs one hour a month. January and February are on record: 1 and 2 tons of NOx.
FILES = {
    "facility.yaml": SETUP,
    "quantities.csv": QUANTITIES + "2025-01,K1,clay,1000,ton\n2025-02,K1,clay,2000,ton\n",
    "periods.csv": PERIODS + "".join(f"K1,running,2025-0{m}-10 08:00,2025-0{m}-10 09:00\n" for m in (1, 2, 3)),
    **{f"readings/{m}.csv": log(f"2025-0{m}-10 08:00", 1510, 1520, 1530, 1540) for m in (1, 2)},
}
# The same under a second permit, which has a condition that cannot be computed.
WITH_ODOR = FILES | {
    "facility.yaml": SETUP.replace("permits: [", "permits: [{id: own-odor, from: 2025-01-01}, "),
    "permits/odor.yaml": "id: own-odor\ntitle: Odor\nconditions: [{id: C.1, title: No odor, check: attestation}]\n",
}


def write_folder(root, files):
    for name, text in files.items():
        Path(root, name).parent.mkdir(parents=True, exist_ok=True)
        Path(root, name).write_text(text, encoding="utf-8")
    return root


def load(files, organization, agency=None):
    with TemporaryDirectory() as root:
        facility = load_folder(read_folder(write_folder(root, files)), organization, agency)
    pipeline.work(facility)
    return facility


def user(email):
    made = person(email, email.partition("@")[0].title())
    made.set_password(PASSWORD)
    made.save()
    return made


def member(email, organization, role, **options):
    return give_role(user(email), organization, role, **options).user


class Visitor(Client):
    def request(self, **request):
        """Outside the test's own scope, which would hide a view that lacks one."""
        with scope(facility=[], organization=[]):
            return super().request(**request)


def signed_in(who):
    client = Visitor()
    client.force_login(who)
    return client


class World:
    """March lacks its quantity and its readings, so it has one deviation: a gap."""

    def __init__(self, prefix=""):
        self.organization, self.agency = body_named(Organization, f"{prefix}kilns"), body_named(Agency, f"{prefix}air")
        self.staff = member(f"{prefix}staff@example.com", self.organization, "staff")
        self.manager = member(f"{prefix}manager@example.com", self.organization, "manager", may_sign=True)
        self.admin = member(f"{prefix}admin@example.com", self.organization, "admin")
        self.regulator = user(f"{prefix}regulator@example.net")
        appoint_regulator(self.regulator, self.agency)
        self.facility = load(FILES, self.organization, self.agency)

    def scope(self):
        return within(self.facility)

    @contextmanager
    def at(self, files):
        """Another facility of the organization takes the kiln's place."""
        self.facility = load(files, self.organization, self.agency)
        with self.scope():
            yield self

    def due(self, condition, period=None):
        found = obligations_of(self.facility).filter(condition=condition)
        return (found.filter(period=period) if period else found).first()

    def told(self, person):
        """The titles of their notifications, oldest first."""
        return [one.title for one in notifications_for(person).reverse()]

    def url(self, name, *more):
        return reverse(name, args=[self.facility.slug, *more])

    def upload(self, text, name="file.csv", *, terms=Terms(), preview=False, **options):  # noqa: B008
        content = text if isinstance(text, bytes) else text.encode()
        given = {"by": self.staff, "key": str(uuid4()), "options": options, "terms": terms, "preview": preview}
        return self.settled(receive_upload(self.facility, name, content, **given))

    def withdraw(self, upload, reason="Wrong file"):
        withdraw(upload, reason, by=self.staff)
        return self.settled(upload)

    def settled(self, upload):
        pipeline.work()
        return uploads_of(self.facility).get(id=upload.id)

    def result(self, period, window="month", name="NOx"):
        return results_of(self.facility).get(name=name, source="", window=window, period=period)

    def deviations(self):
        return list(deviations_of(self.facility).order_by("number"))

    def explain_all(self):
        for deviation in unexplained(self.facility):
            self.explain(deviation)

    def explain(self, deviation, cause="The probe failed.", action="Replaced it."):
        account = {"cause_class": "control_equipment", "cause": cause, "corrective_action": action}
        explain([(deviation, deviation.version)], account, by=self.manager)
        follow_up(self.facility)

    def tick(self):
        """What the scheduler does every few minutes."""
        pipeline.queue_timed_assessments()
        pipeline.work()

    def answer(self, answer, first="2025-01-01", last="2025-04-14", **more):
        days = date.fromisoformat(first), date.fromisoformat(last)
        attest(
            self.facility, [("own-odor", "C.1")], days, answer, "Walked the fence.", by=self.manager, key="k", **more
        )
        pipeline.work()
        return attestations_of(self.facility).latest("entered_at")

    def close(self, month, note=""):
        seen = figures_digest(results_in(self.facility, Month.parse(month)))
        close_month(self.facility, Month.parse(month), seen=seen, note=note, by=self.staff)
        follow_up(self.facility)

    def draft(self, year=2025, kind="annual", **more):
        report = request_report(self.facility, kind, str(year), by=self.staff, **more)
        pipeline.work()
        report.refresh_from_db()
        return report

    def disclosed(self, report):
        if gaps := [gap["text"] for gap in report.snapshot["gaps"] if not gap["explanation"]]:
            disclose(report, gaps, "The records were lost.", by=self.staff, key=uuid4().hex)
            pipeline.work()
            report.refresh_from_db()
        return report

    def approved(self, year=2025, kind="annual", **more):
        self.explain_all()
        report = self.disclosed(self.draft(year, kind, **more))
        approve(report, seen=report.digest, by=self.manager)
        return report

    def code(self, person=None):
        """A code works once, and the tests' clock stands still."""
        SecondFactor.objects.update_or_create(user=person or self.manager, defaults={"secret": SECRET, "last_step": 0})
        return code_at(SECRET, current_step())

    def certify(self, report, **changes):
        given = {"by": self.manager, "title": "Plant manager", "password": PASSWORD, "seen": report.digest}
        given |= {"code": changes.get("code") or self.code(), "then": lambda signed: submit(signed, by=self.manager)}
        return certify(report, **given | changes)

    def certified(self, year=2025, kind="annual", **more):
        return self.certify(self.approved(year, kind, **more)).report


def wisconsin(more=""):
    """A boiler under Wisconsin's permit since December 2024, with no quantities."""
    setup = """
name: Example Boiler House
timezone: America/Chicago
permits: [{id: wi-rcp-g01, from: 2024-12-01, number: W-1, agency_id: "0042"}]
sources: [{id: B1}]
factors: [{source: B1, item: gas, pollutant: NOx, value: 100 lb/MMcf, basis: published}]
"""
    return {"facility.yaml": setup + more}


# March's 300,000 MMBtu give 29.1 tons of CO, which calls for a notice by April 15.
GEORGIA = {
    "facility.yaml": """
name: Example Mill
timezone: America/New_York
permits: [{id: ga-pellets-e-01-0, from: 2025-03-01, number: G-1}]
""",
    "quantities.csv": QUANTITIES + "".join(f"2025-03,BUR{n},heat_input,75000,MMBtu\n" for n in range(1, 5)),
}
