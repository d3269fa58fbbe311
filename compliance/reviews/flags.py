"""What a reviewer should look at first. The thresholds are AirLedger's own, and no rule's."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from calculations.trace import listing
from compliance.deviations.wording import day_words

Content = dict[str, Any]
NEAR_PERCENT = 90
LOW_AVAILABILITY = 95
REPEATS = 3
LARGE_CHANGE_PERCENT = 25
FLAG_WORDS = {
    "late": "Late",
    "over": "Over a limit",
    "near": "Near a limit",
    "availability": "Low availability",
    "repeated": "A repeated cause",
    "change": "A large change",
    "incomplete": "Incomplete",
    "dismissed": "Findings dismissed",
}


class Compared(NamedTuple):
    what: str
    before: str
    now: str
    change: Decimal | None = None


def flags(content: Content, last_year: Content | None, first_filed: date) -> Iterator[tuple[str, str]]:
    if content["due"] and first_filed > (due := date.fromisoformat(content["due"])):
        yield "late", f"It was due on {day_words(due)}, and first filed on {day_words(first_filed)}."
    for limit in content.get("limits", ()):
        worst = max(limit["rows"], key=lambda row: (row["standing"] in ("exceeded", "passing"), row["percent"]))
        words = f"{limit['title']} was {worst['total']} for {worst['period']}, {worst['percent']} % of its limit."
        if worst["standing"] in ("exceeded", "passing"):
            yield "over", words
        elif worst["percent"] >= NEAR_PERCENT:
            yield "near", words
    for monitor in content.get("monitors", ()):
        if monitor["availability"] is not None and Decimal(monitor["availability"]) < LOW_AVAILABILITY:
            yield "availability", f"{monitor['name']} had {monitor['availability']} % availability."
    yield from (("repeated", words) for words in _repeats(content["deviations"]))
    for one in comparison(content, last_year) if last_year else ():
        if one.change is not None and abs(one.change) >= LARGE_CHANGE_PERCENT:
            yield "change", f"{one.what} went from {one.before} to {one.now}."
    if content["gaps"]:
        yield "incomplete", f"Gaps in the records that it discloses: {len(content['gaps']):,}."
    if content["dismissed"]:
        yield "dismissed", f"The facility dismissed finding {listing(str(d['number']) for d in content['dismissed'])}."


def comparison(content: Content, last_year: Content) -> list[Compared]:
    """An emission's change is in percent. One that appeared or vanished counts as 100."""
    found = [Compared("Period", last_year["period"], content["period"])]
    old, new = ({one["name"]: one for one in side.get("emissions", ())} for side in (last_year, content))
    is_alike = not (content["interim"] or last_year["interim"])
    for name, either in (old | new).items():
        was, now = (Decimal(side[name]["value"]) if name in side else Decimal(0) for side in (old, new))
        change = (now - was) * 100 / was if was else Decimal(100 * bool(now))
        texts = [side[name]["total"] if name in side else "none" for side in (old, new)]
        found.append(Compared(either["title"], texts[0], texts[1], change if is_alike else None))
    before, after = _counts(last_year), _counts(content)
    return found + [Compared(what, before.get(what, "none"), after.get(what, "none")) for what in before | after]


def _counts(content: Content) -> dict[str, str]:
    if "monitors" not in content:
        return {}
    found = {"Deviations": f"{len(content['deviations']):,}", "Dismissed findings": f"{len(content['dismissed']):,}"}
    for monitor in content["monitors"]:
        if monitor["availability"] is not None:
            found[f"Availability of {monitor['name']}"] = f"{monitor['availability']} %"
        found[f"Excursions of {monitor['name']}"] = f"{monitor['excursions']:,}"
    return found


def _repeats(deviations: list[Content]) -> Iterator[str]:
    """The same words anywhere, or the same class of cause on the same subject."""
    by_words = Counter(" ".join(one["cause"].casefold().split()) for one in deviations)
    unlike = []
    told = set()
    for one in deviations:
        words = " ".join(one["cause"].casefold().split())
        if by_words[words] < REPEATS:
            unlike.append((one["title"], one["cause_class"]))
        elif words not in told:
            told.add(words)
            yield f"{by_words[words]:,} deviations give this cause: {one['cause'][:200]}"
    for (title, cause_class), count in Counter(unlike).items():
        if count >= REPEATS:
            yield f"{title}, {count:,} times, each classed as: {cause_class}."
