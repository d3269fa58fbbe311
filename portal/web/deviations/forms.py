from typing import Any

from django import forms
from django.db.models import QuerySet

from calculations.plant import Plant
from compliance.accounts.models import Facility
from compliance.deviations.by_hand import Facts
from compliance.deviations.models import KINDS, Deviation
from compliance.deviations.queries import deviations_of
from compliance.monitoring.inspections import equipment_of
from portal.web.forms import DocumentField, Form, KeyedForm, LocalTimeField, PersonField, day_field, long_text

OTHER = "other"


class CauseForm(Form):
    cause_class = forms.ChoiceField(label="Class of cause", choices=[("", "Choose…"), *Deviation.CauseClass.choices])
    cause = long_text("Cause", "What went wrong, and why. It goes into the report word for word.", rows=3)
    corrective_action = long_text(
        "Corrective action", "What was done to end it, and to keep it from happening again.", rows=3
    )


class AccountForm(CauseForm):
    details = long_text("More description", "It follows the description above.", required=False, rows=2)
    excess_estimate = long_text(
        "Your estimate of excess emissions", "With its unit and how you worked it out.", required=False, rows=2
    )


class DismissalForm(Form):
    why = long_text("Why it is no deviation", "It stays on record, and reports list it with this reason.", rows=2)


class CommentForm(KeyedForm):
    text = long_text("Comment", "For your colleagues. It is in no report.", required=False, rows=2)
    file = DocumentField("A photo, a work order or a log.", "Attachment")


class ActionForm(KeyedForm):
    title = forms.CharField(label="What is to be done", max_length=200)
    owner = PersonField(label="Owner")
    due = day_field("Due on")


class FactsForm(KeyedForm):
    label = forms.CharField(label="What happened", help_text="A few words, like Visible smoke from S1.", max_length=120)
    condition = forms.ChoiceField(label="Condition", help_text="The one that was not kept.", required=False)
    other = forms.CharField(
        label="Other condition or rule", help_text="If it is not in the list.", required=False, max_length=100
    )
    subject = forms.ChoiceField(label="Equipment", help_text="Its readings are then shown.", required=False)
    start = LocalTimeField(label="Began")
    end = LocalTimeField(label="Ended", help_text="Leave it empty if it is still going on.", required=False)
    discovered_on = day_field("Discovered on", "The time for giving notice runs from this day.")
    description = long_text("Description", "What you saw or measured.")
    found_by = long_text("How it was found", "Like a round, a neighbor's call or an audit.", rows=2)
    cause = long_text("Cause", "If you know it. A manager gives the final wording.", required=False, rows=2)
    corrective_action = long_text("Corrective action", "What has been done so far.", required=False, rows=2)

    def __init__(self, data: Any, plant: Plant, initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        self.use_clock(plant.clock)
        known = {
            (p.id, c.id): f"{c.id}: {c.title}" for p in plant.packs for c in p.conditions if c.check != "information"
        }
        declared = (monitor for pack in plant.packs for monitor in pack.monitors)
        own = [entry.condition for entry in (*plant.facility.limits, *plant.facility.monitors, *declared)]  # type: ignore[attr-defined]
        known |= {("", name): name for name in own if name and name not in {id for _, id in known}}
        self.conditions = {f"{permit} {name}": (permit, name) for permit, name in known}
        self.set_choices(
            "condition", [*zip(self.conditions, known.values(), strict=True), (OTHER, "Another")], "Choose…"
        )
        # What has left the set-up since stays with a deviation that names it.
        named = {name: name for name in (initial.get("subject"), *plant.monitors) if name}
        equipment = equipment_of(plant)
        self.set_choices("subject", (equipment | named | equipment).items(), "None")
        if name := initial.get("condition"):
            listed = next((key for key in (f"{initial['permit']} {name}", f" {name}") if key in self.conditions), None)
            self.initial.update({"condition": listed} if listed else {"condition": OTHER, "other": name})

    def clean(self) -> None:
        condition, other = self.cleaned_data.get("condition"), self.cleaned_data.get("other")
        if condition in self.conditions:
            if other:
                self.add_error("other", 'A condition is chosen too. Empty this, or choose "Another" there.')
        elif not other and not {"condition", "other"} & self.errors.keys():
            if condition == OTHER:
                self.add_error("other", "Name the condition or rule.")
            else:
                self.add_error("condition", "Choose the nearest one. A manager can correct it.")

    @property
    def facts(self) -> Facts:
        given = dict(self.cleaned_data)
        _, other = given.pop("key"), given.pop("other")
        given["permit"], given["condition"] = self.conditions.get(given["condition"], ("", other))
        return Facts(**given)


class FilterForm(Form):
    kind = forms.ChoiceField(label="Kind", required=False)
    condition = forms.ChoiceField(label="Condition", required=False)
    subject = forms.ChoiceField(label="Equipment or total", required=False)
    cause_class = forms.ChoiceField(
        label="Class of cause", required=False, choices=[("", "Any"), *Deviation.CauseClass.choices]
    )
    first = day_field("From", required=False)
    last = day_field("Through", required=False)
    words = forms.CharField(label="Contains", required=False, max_length=200)

    def __init__(self, data: Any, facility: Facility) -> None:
        super().__init__(data, auto_id="filter-%s")
        self.facility = facility
        held = list(deviations_of(facility).order_by().values_list("kind", "condition", "subject").distinct())
        self.set_choices("kind", ((kind, names[0]) for kind, names in KINDS.items()), "Any")
        self.set_choices("condition", sorted({(condition, condition) for _, condition, _ in held}), "Any")
        subjects = {subject for kind, _, subject in held if subject and kind not in ("deadline", "attested")}
        self.set_choices("subject", sorted((subject, subject) for subject in subjects), "Any")

    def clean(self) -> None:
        first, last = self.cleaned_data.get("first"), self.cleaned_data.get("last")
        if first and last and last < first:
            self.add_error("last", "This is before the first day. Correct one of the two.")

    def narrowed(self, rows: QuerySet[Deviation]) -> QuerySet[Deviation]:
        """A filter that is wrong shows its error and no rows, since a list that ignored it would mislead."""
        if not self.is_valid():
            return rows.none()
        given, clock = self.cleaned_data, self.facility.clock
        rows = rows.filter(**{k: given[k] for k in ("kind", "condition", "subject", "cause_class") if given[k]})
        if first := given["first"]:
            rows = rows.filter(end__gt=clock.start_of(first))
        if last := given["last"]:
            rows = rows.filter(start__lt=clock.days(last, last).end)
        if words := _plain(given["words"]):
            # Not in SQL: the title is no column, and SQLite ignores case only in ASCII.
            rows = rows.filter(id__in=[one.id for one in rows if words in _plain(_all_words(one))])
        return rows


def _all_words(one: Deviation) -> str:
    texts = ("condition", "description", "details", "found_by", "cause", "corrective_action", "dismissal")
    return " ".join([f"{one.number}. {one}", *(getattr(one, name) for name in texts)])


def _plain(text: str) -> str:
    return " ".join(text.casefold().split())
