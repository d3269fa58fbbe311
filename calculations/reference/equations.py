"""WebFIRE's formulas: what their letters mean, and their value in decimals."""

import ast
import operator
import re
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal, DecimalException

from calculations.errors import quoted, refusal
from calculations.numbers import NUMBER, WORKING, brief, parse_number, plain
from calculations.units import PERCENT, Amount

# A power has endless digits, and EPA's coefficients have three or four.
KEPT = Context(prec=12, rounding=ROUND_HALF_UP)
_TOKEN = re.compile(r"(?P<number>[0-9.]+(?:E[-+]?[0-9]+)?)|(?P<name>[A-Za-z]\w*)")
_OPERATIONS = {
    ast.Add: WORKING.add,
    ast.Sub: WORKING.subtract,
    ast.Mult: WORKING.multiply,
    ast.Div: WORKING.divide,
    ast.Pow: WORKING.power,
}
_COMPARISONS = {"<=": (operator.le, "at most"), ">": (operator.gt, "above")}
_AS_PERCENT = "In percent by weight, not as a fraction:"


@dataclass(frozen=True)
class Variable:
    name: str
    title: str
    unit: str
    hint: str
    # No real material has less, so a smaller number is a fraction typed for a percentage.
    doubtful_below: Decimal = Decimal(0)

    def read(self, text: str) -> Decimal:
        """In its own unit. A percentage may have its sign, or be given in ppm."""
        if self.unit == "%" and re.fullmatch(rf"(?i){NUMBER}\s*(%|ppmw?)", text.strip()):
            value = Amount.parse(text).to(PERCENT).value
        else:
            value = parse_number(text)
        if value < 0 or (self.unit == "%" and value > 100):
            raise refusal(
                f"{quoted(text)} cannot be right.", f"Give {'0 to 100' if self.unit == '%' else '0 or more'}."
            )
        return value

    def stated(self, value: Decimal) -> str:
        return f"{self.name} = {plain(value)} {self.unit}".strip()


_ONE = Decimal(1)
VARIABLES = {
    variable.name: variable
    for variable in (
        Variable("FS", "Sulfur in the fuel", "%", f"{_AS_PERCENT} 0.5 for 0.5 %. You may also write 15 ppm."),
        Variable("CS", "Sulfur in the coal", "%", f"{_AS_PERCENT} 1.04 for 1.04 %, as fired."),
        Variable("MS", "Sulfur in the raw material", "%", f"{_AS_PERCENT} 0.07 for 0.07 %."),
        Variable("FC", "Sulfur in the gas", "gr/100 ft3", "In grains per 100 cubic feet of vapor, like 0.18."),
        Variable("CA", "Ash in the coal", "%", f"{_AS_PERCENT} 8.2 for 8.2 %, as fired.", _ONE),
        Variable("FA", "Ash in the fuel", "%", f"{_AS_PERCENT} 8.2 for 8.2 %, as fired."),
        Variable("CC", "Carbon in the coal", "%", f"{_AS_PERCENT} 60 for 60 %.", _ONE),
        Variable("Cl", "Chlorine in the fuel", "%", f"{_AS_PERCENT} 0.3 for 0.3 %."),
        Variable(
            "L", "Lead in the fuel", "%", f"{_AS_PERCENT} 0.04 for 0.04 %, which EPA assumes without an analysis."
        ),
        Variable(
            "EQ",
            "Term for the grade of oil",
            "",
            "No. 6: 1.12 × the percent of sulfur + 0.37. No. 5: 1.2. No. 4: 0.84. No. 2: 0.24.",
        ),
        Variable("M", "Moisture in the material", "%", f"{_AS_PERCENT} 7 for 7 %.", Decimal("0.2")),
        Variable("si", "Silt in the material", "%", f"{_AS_PERCENT} 7 for 7 %.", _ONE),
        Variable("D", "Drop height", "ft", "In feet."),
        Variable("HA", "Horizontal area of a blast", "ft2", "In square feet, for a depth of up to 70 feet."),
        Variable("SP", "Mean speed of the vehicle", "mph", "In miles per hour."),
        Variable("Yi", "Initial yeast", "%", "In baker's percent: pounds per 100 pounds of flour.", Decimal("0.2")),
        Variable("Ti", "Total yeast action time", "hr", "In hours, to the nearest tenth."),
        Variable("Yf", "Final (spike) yeast", "%", "In baker's percent, or 0 without a spike."),
        Variable("Ts", "Spiking time", "hr", "In hours, to the nearest tenth, or 0 without a spike."),
    )
}


def names_in(formula: str) -> list[str]:
    return list(dict.fromkeys(token["name"] for token in _TOKEN.finditer(formula) if token["name"]))


def written(formula: str, values: Mapping[str, Decimal] | None = None) -> str:
    """For people: 157 × FS, or with values 157 × 0.5."""

    def word(token: re.Match[str]) -> str:
        if token["number"]:
            return brief(Decimal(token["number"]), 20)
        return plain(values[token["name"]]) if values else token["name"]

    return re.sub(r"[*+/-]", lambda sign: f" {sign[0]} ", _TOKEN.sub(word, formula)).replace("*", "×").replace("-", "−")


def value_of(formula: str, values: Mapping[str, Decimal]) -> Decimal:
    text = formula.replace("^", "**")

    def value(node: ast.expr) -> Decimal:
        match node:
            case ast.Constant():
                # Read from the text, since the tree holds a float.
                return Decimal(text[node.col_offset : node.end_col_offset])
            case ast.Name(id=name):
                return values[name]
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATIONS:
                return _OPERATIONS[type(op)](value(left), value(right))
        raise refusal(f"The formula {formula} cannot be read.", "Work it out, and add the factor by hand.")

    try:
        result = value(ast.parse(text, mode="eval").body)
    except DecimalException:
        raise refusal(f"{written(formula, values)} divides by zero.", "Give a value above zero.") from None
    if result < 0:
        raise refusal(f"{written(formula, values)} comes out below zero.", "Check the values and their units.")
    return KEPT.plus(result)


@dataclass(frozen=True)
class Condition:
    """The values for which a row holds, like CS>0.4."""

    variable: Variable
    sign: str
    bound: Decimal

    @classmethod
    def parse(cls, text: str) -> "Condition":
        name, sign, bound = re.split(r"(<=|>)", text)
        return cls(VARIABLES[name], sign, Decimal(bound))

    def holds(self, values: Mapping[str, Decimal]) -> bool:
        return bool(_COMPARISONS[self.sign][0](values[self.variable.name], self.bound))

    def __str__(self) -> str:
        return f"{self.variable.title.lower()} {_COMPARISONS[self.sign][1]} {self.bound} {self.variable.unit}"
