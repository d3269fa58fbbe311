"""How an upload is read: what was said about it, over the saved rule for its name. Both have an import rule's keys."""

from collections.abc import Iterable, Mapping
from typing import Any

from calculations.documents import Document
from calculations.errors import quoted, refusal
from calculations.facility import ImportRule
from calculations.plant import Plant
from calculations.readers.options import ReadOptions
from calculations.readers.rules import fits, options_of, pattern_for, rule_for
from calculations.readers.table import words
from compliance.accounts.models import Facility, User
from compliance.facilities.editing import Edit, edit_setup
from compliance.facilities.queries import entries_in

Options = dict[str, Any]
SECTION = "imports"


def stated(options: Mapping[str, Any]) -> Options:
    return {name: value for name, value in options.items() if value}


def read_options(options: Options) -> ReadOptions:
    return options_of(Document("", {**options, "files": "*"}).validated(ImportRule))


def saved_options(name: str, plant: Plant) -> Options:
    return _options_in(rule_for(name, plant.facility.imports))


def like_earlier_files(headings: Iterable[str], plant: Plant) -> tuple[str, Options] | None:
    """The pattern and options of the rule that was saved for such headings, if the rules that were agree."""
    present = set(map(words, headings))
    alike = [rule for rule in plant.facility.imports if rule.columns and set(map(words, rule.columns)) <= present]
    if alike and all(_options_in(rule) == _options_in(alike[0]) for rule in alike):
        return alike[0].files, _options_in(alike[0])
    return None


def pattern_to_offer(name: str, plant: Plant) -> str:
    """That of the rule which the file falls under, unless it is a wider one that other files share."""
    own = ImportRule(files=pattern_for(name))
    return (rule_for(name, [*plant.facility.imports, own]) or own).files


def remember(facility: Facility, name: str, pattern: str, options: Options, *, by: User) -> None:
    """Saves them as the rule for files like this one. No stored record changes, so staff may do it."""
    if not fits(pattern, name):
        remedy = "Write this file's name, with * for the part that changes."
        raise refusal(f"{quoted(pattern)} does not fit {quoted(name)}.", remedy, field="pattern")

    def check_it_applies(_: Plant, after: Plant) -> None:
        if (rule := rule_for(name, after.facility.imports)) and rule.files != pattern:
            message = f"The saved rule for {quoted(rule.files)} would come first."
            raise refusal(message, "Use that pattern, or spell out more of the name.", field="pattern")

    entries = entries_in(facility, SECTION)
    earlier = next((entry for entry in entries if entry.spec["files"].casefold() == pattern.casefold()), None)
    edit = Edit(SECTION, earlier, {"files": pattern, **options})
    edit_setup(facility, [edit], reason=f"Confirmed with the upload {name}", by=by, fits=check_it_applies)


def _options_in(rule: ImportRule | None) -> Options:
    read = options_of(rule)
    return stated(
        {
            "timezone": read.timezone and read.timezone.name,
            "date_order": read.date_order,
            "decimal_mark": read.decimal_mark,
            "columns": dict(read.columns),
            "units": read.units,
            "ignore": list(read.ignore),
        }
    )
