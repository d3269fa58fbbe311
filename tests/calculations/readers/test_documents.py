import pytest

from calculations.documents import load_document
from calculations.facility import Facility


def test_scalars_stay_as_they_were_written():
    written = ["7.10", "NO", "4E-6", "001", "100-41-4", "2025-01-01", "06:00"]
    assert load_document("a.yaml", f"[{', '.join(written)}]").data == written


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings_and_pasted_spaces(encoding):
    content = "name:\xa0Café\r\nunit: °F\r\n".encode(encoding)
    assert load_document("a.yaml", content).data == {"name": "Café", "unit": "°F"}


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("", "It is empty"),
        ("a: 1\nb: 2\na: 3\n", 'row 3: "a" is given twice'),
        ("a:\n\tb: 1\n", "Indent with spaces"),
        ("a: 1\nb: [1, 2\nc: 3\n", "row 2: This is not valid YAML"),
        ("a: {min: 1,500}\n", 'row 1: A comma splits a value before "500"'),
        ("a: \x01\n", "not text"),
        ("[" * 100_000, "more than 20 levels"),
        ("&a [*a]", "more than 20 levels"),
        ("#" * 2_000_001, "over 2 MB"),
    ],
    ids=range(9),
)
def test_bad_yaml_is_refused(refused, text, says):
    assert says in refused(load_document, "a.yaml", text)


def test_an_unknown_key_has_its_line_and_a_suggestion(refused, setup_text):
    document = load_document("facility.yaml", setup_text.replace("capture:", "capure:"))
    message = refused(document.validated, Facility)
    assert message.startswith("facility.yaml, row 6, sources.capure: ")
    assert 'Did you mean "capture"?' in message
