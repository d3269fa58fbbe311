"""Builds the demo through the same services that people use."""

from pathlib import Path
from tempfile import TemporaryDirectory

from django.contrib.auth.hashers import make_password
from django.db import transaction
from django.utils import timezone

from calculations import evaluate, read_folder
from calculations.errors import refusal
from calculations.records import Records
from compliance import pipeline
from compliance.accounts.access import managers_of
from compliance.accounts.models import Agency, Facility, Organization, Role, SecondFactor, User
from compliance.accounts.second_factor import new_secret
from compliance.accounts.services import appoint_regulator, body_named, give_role
from compliance.assessments.closing import close_month, figures_digest, results_in
from compliance.demo import mill, people, reports, shops
from compliance.demo.coater import coater_files
from compliance.demo.rounds import plan_and_rounds
from compliance.deviations.conditions import conditions_of
from compliance.deviations.queries import unexplained
from compliance.deviations.services import explain
from compliance.facilities.queries import plant_of
from compliance.ledger.scoping import within
from compliance.notifications.services import mark_read
from compliance.obligations.attestations import Answer, attest
from compliance.obligations.models import Obligation
from compliance.obligations.queries import obligations_of, overdue
from compliance.obligations.register import Owed, register
from compliance.obligations.services import Outcome, assign, complete
from compliance.tracking import follow_up
from compliance.transfer.loading import load_folder

_ACCOUNTS = {
    "range": {
        "cause_class": "control_equipment",
        "cause": "A burner's flame scanner fouled, and the burner tripped.",
        "corrective_action": "Cleaned the scanner and relit the burner.",
    },
    "bypass": {
        "cause_class": "process",
        "cause": "A spark detector opened the abort gate.",
        "corrective_action": "Cleared the duct, and reset the gate.",
    },
}


def tell_once() -> None:
    """All of it or none, so that a start that was cut off begins again."""
    with transaction.atomic():
        if not User.objects.filter(is_demo=True).exists():
            _refuse_real_data()
            _tell()


def _refuse_real_data() -> None:
    """The demo's password is public, so its accounts must never get a role among real records."""
    emails = [person.email for person in people.PEOPLE]
    clashes = (
        User.objects.filter(email__in=emails),
        Organization.objects.filter(slug__in=["example", "other"]),
        Agency.objects.filter(slug="example-agency"),
    )
    if any(clash.exists() for clash in clashes):
        remedy = "Set AIRLEDGER_HOME to an empty folder for the demo."
        raise refusal("This data folder has accounts or organizations with the demo's names.", remedy)


def _tell() -> None:
    password = make_password(people.PASSWORD)
    staff, manager, regulator, admin, other = (
        User.objects.create(email=person.email, name=person.name, password=password, is_demo=True)
        for person in people.PEOPLE
    )
    example = body_named(Organization, "example", "Example Wood Products")
    elsewhere = body_named(Organization, "other", "Example Metals")
    agency = body_named(Agency, "example-agency", "Example Air Agency")
    give_role(admin, example, Role.ADMIN)
    give_role(staff, example, Role.STAFF, by=admin)
    give_role(manager, example, Role.MANAGER, may_sign=True, by=admin)
    give_role(other, elsewhere, Role.MANAGER, may_sign=True)
    appoint_regulator(regulator, agency)
    for official in (manager, other):
        SecondFactor.objects.create(user=official, secret=new_secret(), enrolled_at=timezone.now())

    today = mill.CLOCK.day_of(timezone.now())
    _mill_story(_load(mill.Mill(today).files(), example, agency, staff), staff, manager)
    shop = _load(shops.shop_files(shops.CABINET_SHOP, shops.CABINET_SHOP_USES, today, years=2), example, agency, staff)
    reports.accept(reports.submitted(shop, today.year - 2, staff, manager), regulator)
    reports.ready_to_sign(shop, today.year - 1, staff, manager)
    _answer_and_close(_load(coater_files(today), example, agency, staff), staff, manager)
    foundry = _load(shops.shop_files(shops.FOUNDRY, shops.FOUNDRY_USES, today), elsewhere, agency, other)
    reports.submitted(foundry, today.year - 1, other, other)


def _load(files: dict[str, str], organization: Organization, agency: Agency, by: User) -> Facility:
    with TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).parent.mkdir(exist_ok=True)
            Path(folder, name).write_text(text, encoding="utf-8")
        facility = load_folder(read_folder(folder), organization, agency, by)
    _record_past_dates(facility)
    pipeline.work(facility)
    return facility


def _record_past_dates(facility: Facility) -> None:
    """Before the first calculation, which would propose a deviation for each."""
    with within(facility):
        plant, manager = plant_of(facility), managers_of(facility)[0]
        if any(pack.deadlines for pack in plant.packs):
            due = evaluate(plant.permits, plant.facility, Records(), timezone.now()).due
            register(facility, Obligation.Origin.SETUP, map(Owed, due))
            complete(facility, list(overdue(facility)), Outcome.DONE, None, "Made up.", by=manager, key="demo")


def _mill_story(facility: Facility, staff: User, manager: User) -> None:
    with within(facility):
        for deviation in unexplained(facility).filter(kind__in=_ACCOUNTS):
            explain([(deviation, deviation.version)], _ACCOUNTS[deviation.kind], by=manager)
        plan_and_rounds(facility, "RTO", staff, manager)
        _answer(facility, manager, leaving=0)
        follow_up(facility)
        mark_read(manager)


def _answer_and_close(facility: Facility, staff: User, manager: User) -> None:
    """It leaves a few conditions to answer, and last month to close."""
    with within(facility):
        for device in ("OX1", "CY1"):
            plan_and_rounds(facility, device, staff, manager)
        _answer(facility, manager, leaving=3)
        month = facility.clock.month_of(facility.created_at) - 2
        close_month(facility, month, seen=figures_digest(results_in(facility, month)), note="", by=staff)
        assign(facility, obligations_of(facility).filter(evidence="closed_month")[:1], staff, every=True, by=manager)
        follow_up(facility)


def _answer(facility: Facility, manager: User, *, leaving: int) -> None:
    plant = plant_of(facility)
    asked = [
        (c.permit, c.condition) for c in conditions_of(facility, plant) if c.takes_answers and c.status == "missing"
    ]
    days = plant.records_from, facility.clock.day_of(facility.created_at)
    attest(facility, asked[: len(asked) - leaving], days, Answer.MET, "Made up for the demo.", by=manager, key="demo")
