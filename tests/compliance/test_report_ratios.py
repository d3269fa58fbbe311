from compliance.reports import layout


def table_of(unit, *totals):
    same = {"period": "May 2025", "unit": unit, "limit": "", "verdict": "", "standing": "", "doubtful": False}
    rows = [same | {"total": f"{before}{value} {unit}", "value": value} for before, value in totals]
    (section,) = layout._limits({"limits": [{"condition": "5.1", "title": "VOC", "rows": rows}], "emissions": []})
    return section.tables[0]


def test_a_ratio_without_its_amounts_is_not_shown_as_zero():
    table = table_of("lb/gal", ("at least ", "0"), ("at least ", "2.5"), ("", "0"))
    assert table.columns[1] == "Figure"
    assert [(row[1].text, row[1].value) for row in table.rows] == [
        ("Cannot be told", None),
        ("at least 2.5 lb/gal", "2.5"),
        ("0 lb/gal", "0"),
    ]


def test_an_incomplete_total_stays_the_sum_of_what_is_known():
    table = table_of("ton", ("at least ", "0"))
    assert (table.columns[1], table.rows[0][1].text) == ("Total", "at least 0 ton")
