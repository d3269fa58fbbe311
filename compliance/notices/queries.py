from django.db.models import QuerySet

from calculations.deadlines import rule_behind
from calculations.errors import quoted, refusal
from calculations.permits.letters import COMMON_LETTERS, EXTENSION, Letter
from calculations.plant import Plant
from compliance.accounts.models import Facility
from compliance.notices.models import Dispatch, Notice
from compliance.obligations.models import Obligation


def notices_of(facility: Facility) -> QuerySet[Notice]:
    rows = Notice.objects.filter(facility=facility).select_related("facility", "obligation", "begun_by")
    return rows.order_by("-begun_at")


def dispatches_of(facility: Facility) -> QuerySet[Dispatch]:
    rows = Dispatch.objects.filter(facility=facility, takes_back=None)
    return rows.select_related("facility", "notice", "entered_by", "file", "taken_back_by").order_by("sent_on")


def sent_to_agency(facility: Facility) -> QuerySet[Dispatch]:
    return dispatches_of(facility).filter(to=Dispatch.To.AGENCY, taken_back_by=None)


def letter_named(plant: Plant, permit: str, name: str) -> Letter:
    own = plant.permits[permit].pack.letters if permit in plant.permits else ()
    if letter := next((letter for letter in (*own, *COMMON_LETTERS) if letter.id == name), None):
        return letter
    raise refusal(f"The facility's permits have no letter {quoted(name)}.", "Choose one on the Notices page.")


def letter_of(notice: Notice) -> Letter:
    return Letter.model_validate(notice.form)


def letters_for(plant: Plant, obligation: Obligation) -> tuple[Letter | None, Letter | None]:
    """The one that meets it, and the one that asks for more time."""
    if obligation.origin != Obligation.Origin.SETUP:
        return None, None
    rule = rule_behind(plant, obligation.permit, obligation.condition, obligation.subject)
    meets, extends = (
        letter_named(plant, obligation.permit, name) if (name := getattr(rule, key, None)) else None
        for key in ("letter", "extension_letter")
    )
    return meets, extends or (EXTENSION if obligation.date and obligation.binding else None)
