"""Editing the set-up through its forms."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from calculations import read_folder
from compliance import pipeline
from compliance.facilities.editing import spec_of
from compliance.facilities.models import SetupEntry
from compliance.facilities.queries import attachments_of, entries_in, permits_for, plant_of, setup_of
from compliance.facilities.sections import SECTIONS
from compliance.ledger.scoping import within
from compliance.transfer.loading import load_folder
from portal.web.setup.entry_form import EntryForm
from tests.world import FILES, SETUP, load, signed_in


def as_shown(form):
    return {field.name: field.value() for field in form if field.value() is not None}


def submit(world, url, **changes):
    """Opens a form, changes some of its fields, and saves it."""
    client = signed_in(world.manager)
    page = client.post(url, as_shown(client.get(url).context["form"]) | changes)
    pipeline.work()
    return page


def only(world, section):
    return entries_in(world.facility, section).get()


def test_a_factor_changed_from_a_date_leaves_earlier_months_alone(world):
    url = world.url("setup_add", "factors") + f"?after={only(world, 'factors').id}"
    assert submit(world, url, value="3 lb/ton").context["form"].errors == {"from": ["Fill this in."]}
    submit(world, url, **{"value": "3 lb/ton", "from": "2025-02-01"})
    assert [world.result(month).value for month in ("2025-01", "2025-02")] == ["1", "3"]


def test_a_correction_needs_a_reason_changes_every_month_and_shows_in_the_history(world):
    entry = only(world, "factors")
    assert "why" in submit(world, world.url("setup_change", entry.id), value="4 lb/ton").context["form"].errors
    submit(world, world.url("setup_change", entry.id), value="4 lb/ton", why="Misread the table.")
    assert world.result("2025-01").value == "2"
    (step,) = signed_in(world.staff).get(world.url("setup_entry", entry.id)).context["latest"]
    assert (step.who, step.changes) == (world.manager.signature, [("Value", "2 lb/ton", "4 lb/ton")])


@pytest.mark.parametrize(
    ("section", "given", "field", "says"),
    [
        ("materials", {"id": "ink", "content": "VOC: 120 %"}, "content", "above 100 %"),
        ("materials", {"id": "ink", "content": "108-88-4: 5 %"}, "content", "check digit"),
        ("materials", {"id": "ink", "content": "VOC"}, "content", "a colon"),
        ("materials", {"id": "ink", "density": "9 lb/ft"}, "density", "does not fit"),
        ("sources", {"id": "k1"}, "id", "used twice"),
        ("limits", {"condition": "1", "result": "NOx", "window": "month", "at_most": "-1 ton"}, "at_most", "negative"),
        (
            "limits",
            {"condition": "7.10", "result": "NOx", "window": "12-month", "at_most": "9 ton"},
            "__all__",
            "overlap",
        ),
        (
            "factors",
            {"source": "K1", "item": "clay", "pollutant": "CO", "value": "1 lb/gal", "basis": "published"},
            "__all__",
            "K1 has 1,000 ton of clay on record for January 2025",
        ),
    ],
)
def test_a_bad_entry_is_refused_at_its_field_and_nothing_is_stored(world, section, given, field, says):
    before = setup_of(world.facility)
    errors = submit(world, world.url("setup_add", section), **given).context["form"].errors
    assert says in errors[field][0]
    assert setup_of(world.facility) == before


@pytest.mark.parametrize(
    ("section", "says"),
    [
        ("devices", "The source K1 still refers to it"),
        ("monitors", "TT-1 has readings"),
        ("permits", "is missing"),
        ("factors", "would then count for nothing"),
    ],
)
def test_what_others_rest_on_cannot_be_removed(world, section, says):
    page = submit(world, world.url("setup_remove", only(world, section).id), why="Tidying.")
    assert says in str(page.context["form"].errors)
    assert entries_in(world.facility, section).exists()


def test_a_removed_limit_stays_in_the_history(world):
    submit(world, world.url("setup_remove", only(world, "limits").id), why="It is another plant's.")
    assert not world.result("2025-01", "12-month").limits
    assert (
        b"Removed the limit 7.10, NOx, 12-month"
        in signed_in(world.staff).get(world.url("setup_section", "limits")).content
    )


def test_a_monitor_can_change_to_a_unit_of_the_same_kind_only(world):
    url = world.url("setup_change", only(world, "monitors").id)
    assert "unit" in submit(world, url, unit="psi", why="New gauge.").context["form"].errors
    submit(world, url, unit="degC", min="825", why="Metric.")
    assert "825 degC, reaching 821.1 degC" in world.deviations()[1].description


def test_the_name_can_change_but_the_zone_cannot_under_readings(world):
    url = world.url("setup_change", only(world, "").id)
    assert "timezone" in submit(world, url, timezone="UTC", why="Moved.").context["form"].errors
    submit(world, url, name="Example Oven", why="Renamed.")
    world.facility.refresh_from_db()
    assert (world.facility.name, world.facility.timezone) == ("Example Oven", "America/Chicago")


def test_a_stale_form_is_refused_and_a_double_click_adds_one(world):
    url = world.url("setup_change", only(world, "sources").id)
    submit(world, url, name="Old kiln", why="Named.")
    assert "Someone else changed" in str(
        submit(world, url, name="Big kiln", why="Named.", version=1).context["form"].errors
    )
    assert [submit(world, world.url("setup_add", "sources"), id="K2").status_code for _ in range(2)] == [302, 302]
    assert entries_in(world.facility, "sources").count() == 2


def test_a_setting_needs_a_reason_and_takes_effect_from_its_date(world):
    url = world.url("setup_add", "settings") + "?name=day_starts"
    assert set(submit(world, url, value="06:00").context["form"].errors) == {"reason"}
    submit(world, url, **{"value": "06:00", "reason": "Night shift.", "from": "2025-02-01"})
    assert setup_of(world.facility)["settings"] == [
        {"name": "day_starts", "value": "06:00", "reason": "Night shift.", "from": "2025-02-01"}
    ]


def test_the_permits_pdf_is_kept_and_shown_on_the_permit_page(world):
    client = signed_in(world.staff)
    client.post(world.url("setup_attach", only(world, "permits").id), {"file": SimpleUploadedFile("p.pdf", b"%PDF")})
    url = world.url("attachment", attachments_of(world.facility).get().id)
    assert url in client.get(world.url("permit")).content.decode()
    assert client.get(url).content == b"%PDF"


def test_carried_in_totals_complete_a_late_joiners_sum(world):
    files = {"facility.yaml": SETUP.replace("2025-01-01", "2024-11-01") + "records_from: 2025-01-01\n"}
    world.facility = load(FILES | files, world.organization)
    with world.scope():
        assert not world.result("2025-01", "12-month").complete
        url = world.url("carried_in")
        november, december = (cells[0][1].name for _, cells in signed_in(world.staff).get(url).context["form"].rows)
        assert november in submit(world, url, **{november: "some", december: "0.5"}).context["form"].errors
        submit(world, url, **{november: "1.25", december: "0.5"})
        assert (world.result("2025-01", "12-month").value, world.result("2025-01", "12-month").complete) == (
            "2.75",
            True,
        )
        submit(world, url, **{november: "", "why": "Unsure."})
        assert (world.result("2025-01", "12-month").value, world.result("2025-01", "12-month").complete) == (
            "1.5",
            False,
        )


@pytest.mark.parametrize("key", [key for key in SECTIONS if key])
def test_every_section_has_a_list_and_a_form(world, key):
    client = signed_in(world.manager)
    assert [client.get(world.url(name, key)).status_code for name in ("setup_section", "setup_add")] == [200, 200]


def test_saving_a_form_untouched_changes_no_entry_of_any_shared_case(world, shared):
    for case in sorted(path.parent for path in shared.glob("cases/*/facility.yaml") if "power" not in str(path)):
        facility = load_folder(read_folder(case), world.organization, None)
        with within(facility):
            plant, packs = plant_of(facility), {name: name for name in permits_for(facility)}
            for entry in SetupEntry.objects.all():
                arguments = SECTIONS[entry.section], plant, packs, spec_of(entry)
                form = EntryForm(as_shown(EntryForm(None, *arguments)), *arguments)
                assert set(form.errors) <= {"reason"}, (case.name, entry.spec)
                form.cleaned_data.setdefault("reason", "")
                assert form.spec == spec_of(entry), case.name


def test_a_folders_shorthand_survives_an_edit(world):
    setup = SETUP.replace("type: thermal_oxidizer", "type: rto, efficiency: 90 %")
    world.facility = load(FILES | {"facility.yaml": setup}, world.organization)
    with world.scope():
        submit(world, world.url("setup_change", only(world, "devices").id), name="Oxidizer", why="Named.")
        assert only(world, "devices").spec == {"id": "OX", "name": "Oxidizer", "type": "rto", "efficiency": "90 %"}


def test_a_data_sheets_table_can_be_pasted_and_its_voc_is_worked_out(world):
    sheet = {"id": "ink", "content": "Xylol\t1330-20-7\t≥5 - ≤10 %", "volatiles": "60 %", "water": "20 %"}
    page = signed_in(world.staff).get(submit(world, world.url("setup_add", "materials"), **sheet).url)
    assert only(world, "materials").spec["content"] == {"1330-20-7": "≥5 - ≤10 %"}
    assert [row[:2] for row in page.context["derived"]] == [("VOC", "40 %")]
