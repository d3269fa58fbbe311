from decimal import Decimal
from random import Random

import pytest

from calculations import InputError
from calculations.formula import Formula
from calculations.units import parse_unit

UNITS = {"wood": parse_unit("ton"), "bark": parse_unit("lb"), "factor": parse_unit("lb/ton"), "time": parse_unit("hr")}


def value(text, **values):
    return Formula.parse(text).value({name: None if v is None else Decimal(v) for name, v in values.items()})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a + b * 2", "14"),
        ("(a - b) / 4", "0.5"),
        ("0.1 + 0.2", "0.3"),
        ("min(a, b) + max(a, b, 10)", "14"),
        ("a if a > b and b > 0 else 0", "6"),
        ("a if a < b or b == 0 else 0", "0"),
    ],
)
def test_arithmetic_is_exact(text, expected):
    assert value(text, a=6, b=4) == Decimal(expected)


def test_a_sum_with_an_unknown_term_is_what_is_known():
    assert value("a * 2 + b * 3", a=6, b=None) == 12


@pytest.mark.parametrize("text", ["a - b", "a / (a + b)", "a * b", "a if b > 0 else 0", "a / 0"])
def test_nothing_is_claimed_where_the_known_part_could_overstate(text):
    assert value(text, a=6, b=None) is None


def test_a_value_beyond_all_reason_is_unknown():
    assert value("a * a * a * a", a="1e30") is None


def test_a_variable_may_share_its_name_with_a_function():
    assert Formula.parse("max(min, other)").names == ["min", "other"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("wood + time", "units do not balance"),
        ("wood * time", "does not come out in ton"),
        ("wood if wood > 5 else 0", "units do not balance"),
        ("woood * factor", 'Did you mean "wood"'),
        ("wood ** 2", "not allowed"),
        ("wood.real", "not allowed"),
        ("abs(wood)", "not allowed"),
        ("[wood][0]", "not allowed"),
        ("wood * 'two'", "not a number"),
        ("wood +", "not a formula"),
        ("wood" + " + wood" * 120, "too long"),
    ],
    ids=lambda text: text[:25],
)
def test_a_faulty_formula_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        Formula.parse(text).check(UNITS, parse_unit("ton"))


def random_formula(random, depth):
    if depth == 0 or random.random() < 0.25:
        return random.choice([*UNITS, *UNITS, "0", "1", "2.5", "1e30", "1e-30"])
    shapes = ["{} + {}", "({} - {})", "{} * {}", "{} / ({})", "min({}, {})", "({} if {} >= {} else 0)"]
    return random.choice(shapes).format(*(random_formula(random, depth - 1) for _ in range(3)))


@pytest.mark.filterwarnings("ignore::SyntaxWarning", "ignore::DeprecationWarning")
def test_random_text_is_either_refused_or_calculated():
    random, accepted = Random(1), 0
    slips = [
        *"()[]{},.:'\"\\*-@=<\0é ",
        "None",
        "True",
        "1j",
        "0x1",
        "lambda:",
        " not ",
        " for ",
        "**",
        "f'{a}'",
        "...",
    ]
    for _ in range(4000):
        text = random_formula(random, 3)
        if random.random() < 0.6:
            place = random.randrange(len(text) + 1)
            text = text[:place] + random.choice(slips) + text[place + random.randrange(3) :]
        try:
            formula = Formula.parse(text)
            formula.check(UNITS, UNITS["wood"])
        except InputError:
            continue
        accepted += 1
        result = formula.value({name: random.choice([None, Decimal(0), Decimal("7.5")]) for name in UNITS})
        assert result is None or result.is_finite(), text
    assert accepted > 100
