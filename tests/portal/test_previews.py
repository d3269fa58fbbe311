import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from compliance.facilities.editing import Edit, edit_setup
from compliance.facilities.queries import setup_of
from compliance.monitoring.models import Quantity
from compliance.monitoring.queries import current, uploads_of
from compliance.monitoring.upload_states import status_of
from compliance.reports.readiness import obstacles
from tests.compliance.test_uploads import readings
from tests.world import QUANTITIES, log, signed_in

UNNAMED = "time,Ch 1,Ch 2\n2025-03-10 08:00,850,21\n"


class Preview:
    """The page as a browser holds it: what is not changed is sent as it was shown."""

    def __init__(self, world, text, name="file.csv", query=""):
        self.world, self.client = world, signed_in(world.staff)
        sent = {"key": name, "file": SimpleUploadedFile(name, text.encode())}
        self.url = self.client.post(world.url("uploads") + query, sent).url
        self.upload = uploads_of(world.facility).get(id=self.url.split("/")[-2])
        self.open()

    def open(self):
        self.upload = self.world.settled(self.upload)
        self.page = self.client.get(self.url)
        return self

    def press(self, button, **changes):
        shown = {
            field.name: field.value() for field in self.page.context["form"] if f'name="{field.name}"' in self.text
        }
        sent = {name: value for name, value in (shown | changes).items() if value not in (None, False)}
        self.page = self.client.post(self.url, sent | {button: ""})
        return self.open() if self.page.status_code == 302 else self

    @property
    def text(self):
        return self.page.content.decode().replace("&quot;", '"').replace("&#x27;", "'")

    @property
    def status(self):
        return status_of(self.upload)


def test_nothing_counts_until_it_is_confirmed_and_the_overview_says_so(world):
    preview = Preview(world, log("2025-03-10 08:00", 1510, "Bad", 1530))
    assert (preview.status, len(readings(world))) == ("unconfirmed", 8)
    assert "Row 2, Mar 10, 2025" in preview.text
    assert "is not counted until someone confirms it" in preview.client.get(world.url("facility")).text
    assert [one.subject for one in obstacles(world.draft()) if one.kind == "upload"] == [preview.upload.id]
    foretold = preview.upload.preview.understood["counts"]
    assert (preview.press("confirm").status, readings(world)[8:]) == ("stored", [1510, 1530])
    assert preview.upload.outcome.counts == foretold
    assert "imports" not in setup_of(world.facility)


def test_columns_are_mapped_once_and_later_files_follow(world):
    preview = Preview(world, UNNAMED, "kiln 2025-03-10.csv")
    assert "Say which monitor each column is" in preview.text
    assert "1,562 degF" in preview.press("preview", series_0="TT-1", unit_0="deg C").text
    preview.press("confirm")
    rule = {"files": "kiln *.csv", "columns": {"Ch 1": "TT-1"}, "units": {"Ch 1": "degC"}}
    assert setup_of(world.facility)["imports"] == [rule]
    world.upload(UNNAMED.replace("08:00,850", "08:15,800"), "Kiln 2025-03-11.csv")
    assert readings(world)[8:] == [1562, 1472]


def test_a_file_with_the_same_columns_and_another_name_gets_the_mapping_only_as_a_suggestion(world):
    Preview(world, UNNAMED, "kiln.csv").press("preview", series_0="TT-1").press("confirm")
    other = UNNAMED.replace("08:00", "08:15")
    assert status_of(world.upload(other, "export.csv")) == "refused"
    preview = Preview(world, other, "export (2).csv")
    assert "Is this from the same logger?" in preview.text
    assert (preview.press("confirm").status, readings(world)[8:]) == ("stored", [850, 850])


def test_files_that_wait_take_up_a_mapping_that_is_saved_meanwhile(world):
    first, second = (Preview(world, UNNAMED.replace("08:00", f"0{n}:00"), f"kiln-2025030{n}.csv") for n in (1, 2))
    first.press("preview", series_0="TT-1").press("confirm")
    assert second.open().press("confirm").status == "stored"


def test_a_change_is_never_stored_without_its_own_preview(world):
    preview = Preview(world, "time,TT-1\n03/04/2025 08:00,1510\n")
    assert '"03/04/2025 08:00" is March 4, 2025' in preview.text
    preview.press("confirm", date_order="dmy", reason="Typed before")
    assert (preview.status, len(readings(world))) == ("unconfirmed", 8)
    assert "Check the new preview" in preview.text
    assert "Typed before" in preview.text
    assert preview.press("confirm", remember=False).upload.outcome.counts[0]["first"] == "2025-04-03T08:00:00-05:00"
    assert "imports" not in setup_of(world.facility)


def test_a_change_to_the_setup_brings_a_new_preview(world):
    preview = Preview(world, "time,TT-1\n2025-03-10 08:00,1510\n")
    rule = Edit("imports", None, {"files": "*", "timezone": "UTC"})
    edit_setup(world.facility, [rule], reason="", by=world.manager, fits=lambda *_: None)
    assert preview.press("confirm").status == "unconfirmed"
    assert "taken as UTC" in preview.text


def test_a_form_from_an_older_preview_stores_nothing(world):
    preview = Preview(world, log("2025-03-10 08:00", 1510))
    preview.press("preview", timezone="UTC").press("confirm", version=1)
    assert preview.status == "unconfirmed"
    assert "has changed since you opened it" in preview.text


def test_a_refused_file_can_be_read_again_by_another_clock(world):
    preview = Preview(world, log("2025-03-09 02:00", 1510))
    assert (preview.status, "standard time" in preview.text) == ("refused", True)
    assert preview.press("confirm").status == "refused"
    assert preview.press("preview", timezone="UTC-06:00").press("confirm").status == "stored"


@pytest.mark.parametrize(
    ("changes", "field"), [({"timezone": "Chicago time"}, "timezone"), ({"unit_0": "furlongs"}, "unit_0")]
)
def test_a_bad_choice_is_named_at_its_field(world, changes, field):
    assert list(Preview(world, UNNAMED).press("preview", **changes).page.context["form"].errors) == [field]


def test_a_pattern_must_fit_the_file_and_nothing_is_stored_until_it_does(world):
    preview = Preview(world, UNNAMED).press("preview", series_0="TT-1").press("confirm", pattern="other*")
    assert ("does not fit" in preview.text, preview.open().status) == (True, "unconfirmed")


def test_a_column_that_names_a_monitor_can_be_left_out(world):
    preview = Preview(world, "time,TT-1,Spare\n2025-03-10 08:00,0,1510\n")
    preview.press("preview", series_0="", series_1="TT-1").press("confirm")
    assert readings(world)[8:] == [1510]


def test_conflicts_need_a_choice_and_replacing_needs_a_reason(world):
    preview = Preview(world, log("2025-02-10 08:00", 1400))
    assert "1 reading differs" in preview.text
    assert list(preview.press("confirm").page.context["form"].errors) == ["conflicts"]
    assert list(preview.press("confirm", conflicts="replace").page.context["form"].errors) == ["reason"]
    assert "replaced those on record" in preview.press("confirm", reason="Recalibrated").text
    assert readings(world)[4] == 1400


def test_the_preview_of_a_superseding_file_changes_nothing(world):
    old = world.upload(QUANTITIES + "2025-03,K1,clay,1000,ton\n")
    preview = Preview(world, QUANTITIES + "2025-03,K1,clay,2000,ton\n", query=f"?supersedes={old.id}")
    assert "K1: 2,000 ton of clay, March 2025" in preview.text
    assert (status_of(world.settled(old)), Quantity.objects.count()) == ("stored", 3)
    preview.press("confirm", reason="Typo")
    assert current(Quantity, world.facility).get(month="2025-03-01").amount == "2000"
    assert "Superseded by" in preview.client.get(world.url("upload", old.id)).text


def test_an_unconfirmed_file_is_withdrawn_without_a_reason(world):
    preview = Preview(world, UNNAMED)
    preview.client.post(world.url("upload_withdraw", preview.upload.id))
    assert preview.open().status == "withdrawn"
    assert "confirms it" not in preview.client.get(world.url("facility")).text


def test_headings_stay_text(world):
    preview = Preview(world, "time,<i>x</i>\n2025-03-10 08:00,1\n", "<i>.csv").press("preview", series_0="TT-1")
    assert "<i>" not in preview.text + preview.press("confirm").text


@pytest.mark.parametrize("remember", [True, False])
def test_a_mistake_on_the_way_does_not_change_what_is_remembered(world, remember):
    preview = Preview(world, UNNAMED).press("preview", series_0="TT-1")
    assert preview.press("preview", unit_0="psi", remember=remember).status == "refused"
    assert preview.press("preview", unit_0="degC").press("confirm").status == "stored"
    assert ("imports" in setup_of(world.facility)) == remember


def test_the_choice_of_values_is_kept_only_while_the_file_is_read_the_same(world):
    preview = Preview(world, log("2025-02-10 08:00", 1400)).press("preview", conflicts="replace")
    assert preview.page.context["form"]["conflicts"].value() == "replace"
    assert not preview.press("preview", unit_0="degC").page.context["form"]["conflicts"].value()


def test_an_assumed_unit_is_said_and_the_range_stands_beside_the_values(world):
    preview = Preview(world, UNNAMED).press("preview", series_0="TT-1")
    said = ("TT-1 (temperature of OX)", "None given: taken as degF", "Range: at least 1,500 degF")
    assert [words in preview.text for words in said] == [True] * 3
    assert "None given" not in preview.press("preview", unit_0="degC").text
    assert "None given" not in Preview(world, "time,TT-1 (°F)\n2025-03-10 08:00,1510\n", "other.csv").text


def test_a_preview_opens_with_what_superseding_takes_away(world):
    old = world.upload(QUANTITIES + "2025-03,K1,clay,1000,ton\n", "march.csv")
    preview = Preview(world, log("2025-03-10 08:00", 1510), query=f"?supersedes={old.id}")
    assert "records that this file has none of: quantities" in preview.text.partition("What will be stored")[0]
    assert all(words in preview.text for words in ("taken out of march.csv", "Confirm and supersede"))
    refused = Preview(world, "time,TT-1\n", "empty.csv", query=f"?supersedes={old.id}")
    assert f'?supersedes={old.id}">upload it again' in refused.text


def test_a_form_that_another_overtook_says_so_and_a_double_click_does_not(world):
    preview = Preview(world, log("2025-02-10 08:00", 1400))
    shown = preview.page
    preview.press("confirm", conflicts="keep")
    for changes, is_told in [({}, False), ({"conflicts": "replace"}, True), ({"timezone": "UTC"}, True)]:
        preview.page = shown
        assert ("was not used" in preview.press("confirm", **{"conflicts": "keep"} | changes).text) == is_told
    assert readings(world)[4] == 1510


def test_a_withdrawn_upload_is_not_offered_for_withdrawing_or_superseding(world):
    old, client = world.withdraw(world.upload(log("2025-03-10 08:00", 1510))), signed_in(world.manager)
    late = client.post(world.url("upload_withdraw", old.id), {"reason": "Mine"}, follow=True)
    assert "already been withdrawn" in late.text
    assert "none can supersede it" in client.get(world.url("uploads"), {"supersedes": old.id}, follow=True).text


def test_a_stored_upload_says_how_it_was_read_and_leads_to_its_chart(world):
    choices = {"series_0": "TT-1", "unit_0": "degC", "timezone": "UTC-06:00", "date_order": "ymd"}
    preview = Preview(world, UNNAMED).press("preview", **choices).press("confirm")
    said = ("Time zone: UTC-06:00.", "Order of dates: year first.", 'The column "Ch 1" is TT-1 and is in degC.')
    assert [words in preview.text for words in said] == [True] * 3
    assert f"{world.url('device')}?monitor=TT-1&amp;start=2025-03-10T08%3A00-05%3A00" in preview.text
    assert 'TT-1<span class="sub">Mar 10, 2025<' in preview.client.get(world.url("uploads")).text


def test_many_unused_columns_are_folded_behind_those_that_count(world):
    preview = Preview(world, f"time,{','.join(f'Tag {n}' for n in range(10))},TT-1\n2025-03-10 08:00,{'1,' * 10}1510\n")
    shown = preview.text.partition("10 columns that are not used")[0]
    assert ("Monitor for TT-1" in shown, "Tag 0" in shown) == (True, False)
    preview.press("preview", series_0="TT-1", series_10="").press("confirm")
    assert readings(world)[8:] == [1]
