"""The components that pages are made of. docs/pages.md shows their use."""

from collections.abc import Iterable, Mapping
from datetime import date, datetime
from typing import Any

from django import template
from django.forms import BaseForm, BoundField
from django.template.loader import render_to_string
from django.templatetags.static import static
from django.urls import reverse
from django.utils.html import format_html
from django.utils.http import urlencode
from django.utils.safestring import SafeString

from calculations.findings import STANDING_WORDS
from calculations.numbers import shown
from calculations.spans import Span
from calculations.trace import Figure
from compliance.accounts.models import Facility
from compliance.assessments.ahead import LIMIT_KEY, warnings_of
from compliance.assessments.models import RESULT_KEY, Result
from compliance.assessments.queries import Total
from compliance.assessments.wording import condensed
from compliance.deviations.models import Deviation
from compliance.deviations.wording import day_words, instant_words, length_words, period_words
from compliance.notices.models import Notice
from compliance.notifications.models import Message
from compliance.obligations.models import Obligation
from compliance.reviews.models import Review

register = template.Library()

MOST_LINES_OPEN = 45
ICONS = {"good": "check", "bad": "alert", "warn": "question", "info": "clock", "quiet": "dash"}
_STANDING_TONES = {"met": "good", "exceeded": "bad", "passing": "bad", "incomplete": "warn", "in_progress": "info"}
_DEVIATION_TONES = {"possible": "warn", "confirmed": "bad", "explained": "good"}
_DEVIATION_TONES |= dict.fromkeys(("dismissed", "no_longer_found", "merged"), "quiet")
_DUE_TONES = {"overdue": "bad", "coming": "info", "if_confirmed": "warn", "met": "good", "met_late": "warn"}
_DUE_TONES |= dict.fromkeys(("not_needed", "lapsed"), "quiet")
_REVIEW_TONES = {"new": "info", "in_review": "info", "returned": "warn", "accepted": "good", "repudiated": "bad"}
_REVIEW_TONES["replaced"] = "quiet"
# Every status that a page shows, as its tone and its words.
STATUSES = {
    **{name: (tone, STANDING_WORDS[name]) for name, tone in _STANDING_TONES.items()},
    **{name: (tone, Deviation.Status(name).label) for name, tone in _DEVIATION_TONES.items()},
    **{f"due_{name}": (tone, Obligation.Status(name).label) for name, tone in _DUE_TONES.items()},
    "needs_review": ("warn", "Gone: needs a look"),
    "notice_draft": ("warn", Notice.Status.DRAFT.label),
    "notice_finished": ("info", Notice.Status.FINISHED.label),
    "notice_sent": ("good", Notice.Status.SENT.label),
    "notice_discarded": ("quiet", Notice.Status.DISCARDED.label),
    "plan_draft": ("warn", "Draft"),
    "plan_approved": ("good", "In force"),
    **{f"plan_{name}": ("quiet", name.capitalize()) for name in ("superseded", "retired", "discarded")},
    "entered_late": ("warn", "Entered late"),
    "corrected": ("quiet", "Corrected"),
    "escalated": ("bad", "Escalated"),
    "ongoing": ("warn", "Still going on"),
    "monitor_excursion": ("bad", "Out of range"),
    "monitor_gap": ("bad", "Readings missing"),
    "monitor_bypass": ("bad", "Bypassed"),
    "monitor_unaveraged": ("warn", "Time without an average"),
    "monitor_unread": ("warn", "No reading to judge"),
    "monitor_no_range": ("warn", "No range is set"),
    "monitor_no_frequency": ("warn", "No frequency is set"),
    "monitor_not_running": ("quiet", "Not running"),
    "monitor_not_judged": ("quiet", "Outside the dates judged"),
    "monitor_in_range": ("good", "Readings in range"),
    "monitor_averages_in_range": ("good", "Averages in range"),
    "monitor_complete": ("good", "Nothing missing"),
    "monitor_not_due": ("quiet", "No reading was due"),
    "waiting": ("info", "Being read"),
    "unconfirmed": ("warn", "Needs confirming"),
    "withdrawing": ("info", "Being withdrawn"),
    "withdrawn": ("quiet", "Withdrawn"),
    "superseded": ("quiet", "Superseded"),
    "stored": ("good", "Stored"),
    "refused": ("bad", "Refused"),
    "failed": ("bad", "Failed"),
    "no_end": ("warn", "No end yet"),
    "state_running": ("info", "Running"),
    "state_assumed": ("warn", "Taken to run"),
    "state_stopped": ("quiet", "Stopped"),
    "state_bypass": ("bad", "Bypass"),
    **{f"state_{name}": ("warn", name.capitalize()) for name in ("startup", "shutdown", "malfunction")},
    "pass": ("good", "Passed"),
    "fail": ("bad", "Failed"),
    "building": ("info", "Being built"),
    "draft": ("warn", "Draft"),
    "approved": ("info", "Ready to sign"),
    "certified": ("good", "Signed and filed"),
    "unfiled": ("warn", "Signed, not filed"),
    "repudiated": ("bad", "Repudiated"),
    **{f"review_{name}": (tone, Review.State(name).label) for name, tone in _REVIEW_TONES.items()},
    "new": ("info", "New"),
    "needs_amending": ("warn", "Needs amending"),
    "replaced": ("quiet", "Replaced"),
    "open_month": ("info", "Not closed"),
    "closed": ("good", "Closed"),
    "changed": ("warn", "Changed since closing"),
    "condition_met": ("good", "Met"),
    "condition_deviation": ("bad", "Deviation"),
    "condition_dismissed": ("warn", "Finding dismissed"),
    "condition_coming": ("info", "Not due yet"),
    "condition_missing": ("warn", "Data missing"),
    "condition_not_applicable": ("quiet", "Not applicable"),
    "condition_information": ("quiet", "For information"),
    "not_entered": ("warn", "Not entered"),
    "ahead_over": ("bad", "Already over"),
    "ahead_projected_over": ("bad", "Heading over"),
    "ahead_incomplete": ("warn", "Records missing"),
    "ahead_no_projection": ("quiet", "Not projected"),
    "ahead_within": ("good", "Stays within"),
    "ahead_within_so_far": ("info", "Projected within"),
}


@register.simple_tag
def icon(name: str) -> SafeString:
    return format_html(
        '<svg class="icon" aria-hidden="true"><use href="{}#{}"/></svg>', static("airledger/icons.svg"), name
    )


@register.simple_tag
def status(name: str) -> str:
    """A word, an icon and a color, never a color alone."""
    if not name:
        return ""
    tone, words = STATUSES[name]
    return format_html('<span class="status {}">{}{}</span>', tone, icon(ICONS[tone]), words)


@register.simple_tag
def status_icon(name: str) -> str:
    return icon(ICONS[tone(name)])


@register.simple_tag
def deviation_status(deviation: Deviation) -> str:
    main = "needs_review" if deviation.needs_review else deviation.status
    return format_html("<span>{} {}</span>", status(main), status("ongoing" * deviation.ongoing))


@register.filter
def due(obligation: Obligation) -> str:
    """Its date, and while it is open, how far off that is."""
    if obligation.date is None or (left := obligation.days_left) is None:
        return "No set date"
    words = {0: "today", 1: "tomorrow", -1: "yesterday"}.get(left)
    words = words or (f"in {left:,} days" if left > 0 else f"{-left:,} days ago")
    return day_words(obligation.date) + f", {words}" * obligation.is_open


@register.filter
def about_url(message: Message) -> str:
    """What an alert or a notification is about is also the name of its page."""
    return reverse(message.about, args=list(filter(None, [message.facility.slug, message.subject])))


@register.simple_tag
def outcome(tone: str, words: str) -> str:
    """A status whose words come from a permit."""
    return format_html('<span class="status long {}">{}{}</span>', tone, icon(ICONS[tone]), words)


@register.filter
def tone(name: str) -> str:
    return STATUSES[name][0] if name else "quiet"


@register.simple_block_tag
def notice(content: str, tone: str, title: str = "") -> str:
    context = {"content": content, "tone": tone, "title": title, "symbol": "info" if tone == "info" else ICONS[tone]}
    return render_to_string("components/notice.html", context)


@register.simple_block_tag
def empty(content: str, title: str) -> str:
    """The content says what to do next."""
    return format_html('<div class="empty"><p class="empty-title">{}</p>{}</div>', title, content)


@register.inclusion_tag("components/field.html")
def field(bound: BoundField) -> dict[str, Any]:
    return {"field": bound, "kind": getattr(bound.field.widget, "input_type", "")}


@register.inclusion_tag("components/error_summary.html")
def error_summary(form: BaseForm) -> dict[str, Any]:
    return {"form": form}


@register.inclusion_tag("components/picker.html", takes_context=True)
def picker(context: Any, name: str, label: str, choices: Iterable[tuple[str, str]], current: object) -> dict[str, Any]:
    """A list that changes one value in the page's address."""
    kept = [(key, value) for key, value in context["request"].GET.items() if key != name]
    return {"name": name, "label": label, "choices": choices, "current": str(current), "kept": kept}


@register.inclusion_tag("components/trace.html", takes_context=True)
def trace(context: Any, figure: Figure) -> dict[str, Any]:
    """Opened as many levels deep as fit on about two screens."""
    depth, lines, level = 0, 1, [figure]
    while level and (depth == 0 or lines + sum(len(one.parts) for one in level) <= MOST_LINES_OPEN):
        level = [part for one in level for part in one.parts]
        depth, lines = depth + 1, lines + len(level)
    return {"figure": figure, "open_levels": depth, "facility": context.get("facility")}


@register.inclusion_tag("components/few.html")
def few(lines: Iterable[str], most: int = 3) -> dict[str, Any]:
    """A list of which only the start shows until it is opened."""
    lines = condensed(lines)
    most += len(lines) == most + 1
    return {"first": lines[:most], "rest": lines[most:]}


@register.inclusion_tag("outlook/first_over.html")
def first_month_over(facility: Facility) -> dict[str, Any]:
    """The soonest limit that is projected to be passed, if any is."""
    return {"facility": facility, "warnings": warnings_of(facility)}


@register.simple_tag
def ahead_url(facility: Facility, limit: Mapping[str, Any]) -> str:
    query = urlencode({name: value for name in LIMIT_KEY if (value := limit.get(name))})
    return f"{reverse('outlook_limit', args=[facility.slug])}?{query}"


@register.filter
def at(instant: datetime | str | None, facility: Facility) -> str:
    instant = datetime.fromisoformat(instant) if isinstance(instant, str) and instant else instant
    return instant_words(facility.clock, instant) if instant else ""


@register.filter
def period(thing: Any) -> str:
    """Of anything with a facility, a start and an end."""
    return period_words(thing.facility.clock, Span(thing.start, thing.end))


@register.filter
def duration(thing: Any) -> str:
    return length_words(thing.facility.clock, Span(thing.start, thing.end))


@register.filter
def day(given: date | str) -> str:
    return day_words(date.fromisoformat(given) if isinstance(given, str) else given)


@register.filter
def joined(lines: Iterable[str]) -> str:
    return " ".join(condensed(lines))


@register.filter
def beside(total: Total, other: Total | None) -> str:
    """With enough digits to tell it from the other."""
    if other is None or total.text != other.text or total.value == other.value:
        return total.text
    return total.text.replace(total.figure, shown(total.value, other.value, (total.value + other.value) / 2, places=3))


@register.filter
def spaced(name: str) -> str:
    return name.replace("_", " ")


@register.simple_tag
def figure_url(facility: Facility, result: Result) -> str:
    query = urlencode({name: value for name in RESULT_KEY if (value := getattr(result, name))})
    return f"{reverse('figure', args=[facility.slug])}?{query}"


@register.simple_tag
def condition_url(facility: Facility, permit: str, condition: str) -> str:
    return f"{reverse('condition', args=[facility.slug])}?{urlencode({'permit': permit, 'id': condition})}"


@register.filter
def ref_url(ref: str, facility: Facility) -> str:
    """Where the records behind a leaf of a trace are."""
    match ref.partition(":"):
        case "quantity", _, record:
            return reverse("quantity", args=[facility.slug, record])
        case "setup", _, section:
            return reverse("setup_section", args=[facility.slug, section])
        case "readings", _, series:
            return f"{reverse('device_log', args=[facility.slug])}?{urlencode({'monitor': series})}"
        case "periods", _, source:
            return f"{reverse('periods', args=[facility.slug])}?{urlencode({'source': source})}"
    return ""
