"""What is wrong with an input, where it is, and how to mend it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from difflib import get_close_matches

MOST_PROBLEMS_SHOWN = 20
LONGEST_QUOTE = 60

# Keys and list positions that lead to a value in a YAML document.
KeyPath = tuple[str | int, ...]


@dataclass(frozen=True)
class Problem:
    message: str
    remedy: str
    file: str = ""
    row: int | None = None
    field: str = ""
    path: KeyPath = ()

    @property
    def place(self) -> str:
        row = "" if self.row is None else f"row {self.row}"
        return ", ".join(part for part in (self.file, row, self.field) if part)

    def __str__(self) -> str:
        return f"{self.place}: {self.message} {self.remedy}" if self.place else f"{self.message} {self.remedy}"


class InputError(ValueError):
    """Bad input. Its text is fit to show to the person who supplied it."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems[:MOST_PROBLEMS_SHOWN]]
        if len(self.problems) > MOST_PROBLEMS_SHOWN:
            lines.append(f"There are {len(self.problems) - MOST_PROBLEMS_SHOWN:,} more problems.")
        return "\n".join(lines)

    def at(self, *, file: str = "", row: int | None = None, field: str = "") -> "InputError":
        """The same problems, with the parts of their place that they lacked."""
        return InputError(
            *(
                replace(p, file=p.file or file, row=row if p.row is None else p.row, field=p.field or field)
                for p in self.problems
            )
        )


def refusal(message: str, remedy: str, *, file: str = "", row: int | None = None, field: str = "") -> InputError:
    return InputError(Problem(message, remedy, file, row, field))


def raise_any(problems: Iterable[Problem]) -> None:
    if found := tuple(problems):
        raise InputError(*found)


def quoted(text: object) -> str:
    """Users' text for a message: short, on one line, and without control characters."""
    printable = "".join(c if c.isprintable() else " " for c in str(text)[: LONGEST_QUOTE + 1])
    return f'"{printable[:LONGEST_QUOTE]}…"' if len(printable) > LONGEST_QUOTE else f'"{printable}"'


def suggestion(given: str, known: Iterable[str], *, otherwise: str = "") -> str:
    """A remedy for an unknown name: the nearest known one, or else the choices."""
    names = {name.casefold(): name for name in known}
    if close := get_close_matches(given.casefold()[:LONGEST_QUOTE], names, n=1, cutoff=0.7):
        return f"Did you mean {quoted(names[close[0]])}? {otherwise}".strip()
    if 0 < len(names) <= 12:
        return f"Use one of: {', '.join(names.values())}. {otherwise}".strip()
    return otherwise or "Check its spelling."
