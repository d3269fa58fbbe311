import io
import random

import pytest
from django.core.exceptions import PermissionDenied
from pyhanko.pdf_utils.generic import pdf_string
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter

from calculations import InputError
from compliance import pipeline
from compliance.accounts import second_factor
from compliance.facilities.editing import Edit, edit_setup
from compliance.facilities.queries import entries_in
from compliance.ledger import seal
from compliance.ledger.files import content_of
from compliance.monitoring.uploads import receive_upload
from compliance.notifications.models import Mail
from compliance.reports.approval import approve, send_back
from compliance.reports.models import Certification, Report
from compliance.reports.queries import report_state
from compliance.reports.signing import repudiate
from compliance.reports.traces import traces_of
from compliance.reviews.services import tell_of_repudiation
from portal.commands import verify
from tests.compliance.test_reports import MARCH, words_in
from tests.world import PASSWORD, SECRET, signed_in


def test_signing_seals_the_report_and_sends_a_receipt(world):
    report = world.certified()
    text, receipt = words_in(report), Mail.objects.get(subject__startswith="Receipt")
    assert "Manager <manager@example.com>" in text
    assert "DRAFT" not in text
    assert seal.seal_of(content_of(report.pdf)).fingerprint == report.signed.seal
    assert (receipt.recipient, report.pdf.sha256 in receipt.text) == (world.manager, True)


def test_a_gap_blocks_approval_until_it_is_disclosed(world):
    world.explain_all()
    draft = world.draft()
    with pytest.raises(InputError, match="K1 has no quantity for March 2025"):
        approve(draft, seen=draft.digest, by=world.manager)
    approve(world.disclosed(draft), seen=draft.digest, by=world.manager)
    assert "K1 has no quantity for March 2025. The records were lost." in words_in(draft)


def test_only_a_manager_approves_and_only_an_approved_draft_is_signed(world):
    draft = world.approved()
    with pytest.raises(PermissionDenied):
        send_back(draft, seen=draft.digest, comment="No.", by=world.staff)
    send_back(draft, seen=draft.digest, comment="Name the probe.", by=world.manager)
    assert world.told(world.staff)[-1].startswith("A draft was returned")
    with pytest.raises(InputError, match="not approved"):
        world.certify(draft)


@pytest.mark.parametrize(
    ("meanwhile", "says"),
    [
        (lambda world: world.upload(MARCH), "records have changed"),
        (lambda world: world.upload("time,TT-1\n2025-03-10 08:00,1510\n2025-03-10 08:15,1510\n"), "have changed"),
        (lambda world: world.explain(world.deviations()[0], "Other."), "have changed"),
        (lambda world: receive_upload(world.facility, "a", MARCH.encode(), by=None, key="k"), "still being worked in"),
        (lambda world: (world.upload(MARCH), world.approved()), "rebuilt after you opened it"),
    ],
)
def test_nobody_signs_what_they_have_not_seen(world, meanwhile, says):
    draft = world.approved()
    meanwhile(world)
    with pytest.raises(InputError, match=says):
        world.certify(draft)
    assert not Certification.objects.exists()


@pytest.mark.parametrize("is_approved_anew", [False, True])
def test_a_refused_signature_shows_the_change(world, is_approved_anew):
    draft = world.approved()
    given = {"digest": draft.digest, "agreed": "on", "title": "Manager", "password": PASSWORD, "code": world.code()}
    world.upload(MARCH)
    if is_approved_anew:
        world.approved()
    page = signed_in(world.manager).post(world.url("certify", draft.id), given)
    assert "Nothing was signed" in page.text
    assert ("at least 3.00 ton", "4.00 ton") in [(one.was, one.now) for one in page.context["differences"]]
    assert not Certification.objects.exists()


def test_signing_takes_an_official_with_password_and_code_and_guessing_is_cut_short(world, now):
    draft = world.approved()
    with pytest.raises(PermissionDenied):
        world.certify(draft, by=world.admin)
    for wrong in [{"password": "wrong"}, *[{"code": "000000"}] * 4]:
        with pytest.raises(InputError, match=r"not your password|code is wrong"):
            world.certify(draft, **wrong)
    with pytest.raises(InputError, match="too many"):
        world.certify(draft)
    now.shift(16 * 60)
    assert world.certify(draft).report == draft


def test_codes_are_those_of_rfc_6238_and_work_once(world):
    assert second_factor.code_at("GEZDGNBVGY3TQOJQ" * 2, 59 // 30) == "287082"
    code = world.code()
    second_factor.prove(world.manager, PASSWORD, f"{code[:3]} {code[3:]}")
    with pytest.raises(InputError, match="was used"):
        second_factor.prove(world.manager, PASSWORD, code)


def test_an_official_enrolls_and_a_password_alone_does_not_replace_the_app(world):
    client, url = signed_in(world.manager), "/accounts/signing-code/"

    def enroll(**more):
        secret = client.get(url).context["secret"]
        code = second_factor.code_at(secret, second_factor.current_step())
        return secret, client.post(url, {"code": code, "password": PASSWORD, "agreed": "on"} | more).status_code

    first, status = enroll()
    assert (status, second_factor.is_enrolled(world.manager), first != SECRET) == (302, True, True)
    assert enroll(old_code="000000")[1] == 200
    assert enroll(old_code=second_factor.next_code(world.manager))[1] == 302


def test_a_changed_factor_changes_nothing_in_the_signed_report(world):
    report, client = world.certified(), signed_in(world.manager)

    def everything():
        held = Report.objects.get(id=report.id)
        page = client.get(world.url("report", report.id)).text
        return content_of(held.pdf), traces_of(held), page[page.index("<article") : page.index("</article>")]

    before, entry = everything(), entries_in(world.facility, "factors").get()
    edit = Edit("factors", entry, entry.spec | {"value": "3 lb/ton"})
    edit_setup(world.facility, [edit], reason="A new test.", by=world.manager, fits=lambda *plants: None)
    pipeline.work()
    assert everything() == before
    assert report_state(Report.objects.get(id=report.id)) == "needs_amending"
    assert any(title.startswith("A signed report needs amending") for title in world.told(world.manager))


def test_only_the_signer_repudiates_and_the_agency_is_told(world):
    signed = world.certified().signed
    with pytest.raises(PermissionDenied):
        repudiate(signed, "Not theirs.", by=world.admin, then=tell_of_repudiation)
    repudiate(signed, "I was away.", by=world.manager, then=tell_of_repudiation)
    assert "I was away." in Mail.objects.get(recipient=world.regulator).text
    assert "repudiated this signature" in signed_in(world.regulator).get(f"/review/{signed.report_id}/").text
    assert world.certified().amends == signed.report


def test_the_seal_breaks_at_any_changed_byte_and_at_an_appended_edit(world):
    pdf = content_of(world.certified().pdf)
    padding = pdf.index(b"0000>")
    for place in [0, len(pdf) - 1, padding, *random.Random(7).sample(range(len(pdf)), 25)]:
        with pytest.raises(seal.BrokenSealError):
            seal.seal_of(pdf[:place] + bytes([pdf[place] ^ 1]) + pdf[place + 1 :])
    writer, edited = IncrementalPdfFileWriter(io.BytesIO(pdf)), io.BytesIO()
    writer.root["/Lang"] = pdf_string("fr")
    writer.update_root()
    writer.write(edited)
    for longer in (edited.getvalue(), pdf + b"\n"):
        with pytest.raises(seal.BrokenSealError, match="added"):
            seal.seal_of(longer)


def test_a_seal_by_another_key_is_no_copy_of_record(world, settings, tmp_path, monkeypatch, capsys):
    report = world.certified()
    settings.SEAL_FILE = tmp_path / "other.pem"
    (tmp_path / "forged.pdf").write_bytes(seal.sealed(content_of(report.draft_pdf), "Forged"))
    monkeypatch.setenv("DATABASE_URL", "the test's own")
    monkeypatch.setattr(verify, "prepare", lambda: None)
    assert verify._verify_pdf(tmp_path / "forged.pdf") == 1
    assert "not one of this installation's" in capsys.readouterr().out
