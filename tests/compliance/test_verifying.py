"""What someone with the database's password could do, and `verify` must then find."""

import re

import pytest
from django.core.files.storage import default_storage
from django.db import connection, transaction
from django_scopes import scopes_disabled

from compliance.facilities.models import SetupEntry
from compliance.ledger import append_only, audit, witness
from compliance.ledger.models import AuditEntry, Chain
from compliance.monitoring.models import Quantity, ReadingBlock
from compliance.transfer.verifying import faults, holds_head


def found():
    with scopes_disabled():
        return "\n".join(faults())


def lower_the_triggers():
    connection.check_constraints()
    append_only.remove()


def test_records_of_every_kind_pass_and_a_change_to_any_is_found(full_world):
    assert found() == ""
    lower_the_triggers()
    for model in witness.witnessed_models():
        field = next((f for f in model._meta.fields if f.get_internal_type() == "DateTimeField"), None)
        change = {field.name: "2020-01-01T00:00Z"} if field else {}
        change = change or next({f.name: "9"} for f in model._meta.fields if f.name in ("version", "title", "counts"))
        model._base_manager.filter(id=(row := model._base_manager.first()).id).update(**change)
        assert f"{model._meta.verbose_name} {row.id} was changed" in found()


def raw_delete(rows):
    rows._raw_delete(rows.db)


def forged(row):
    row.pk, row._state.adding = None, True
    Quantity._base_manager.bulk_create([row])


def swapped(entries):
    for old, new in ((2, 999), (3, 2), (999, 3)):
        entries.filter(number=old).update(number=new)


@pytest.mark.parametrize(
    ("tamper", "words"),
    [
        (lambda: Quantity.objects.update(amount="1"), "quantity .* was changed"),
        (lambda: raw_delete(Quantity.objects.all()), "quantity .* was removed"),
        (lambda: forged(Quantity.objects.first()), "quantity .* was added outside"),
        (lambda: ReadingBlock.objects.update(parquet=b"x"), "reading block .* was changed"),
        (lambda: raw_delete(SetupEntry.objects.filter(section="limits")), "setup entry .* was removed"),
        (lambda: AuditEntry.objects.filter(number=2).update(summary="x"), "breaks at entry 2"),
        (lambda: raw_delete(AuditEntry.objects.filter(number=2)), "breaks at entry 2"),
        (lambda: swapped(AuditEntry.objects), "breaks at entry 2"),
        (lambda: Chain.objects.all().delete(), "breaks at entry"),
        (lambda: Chain.objects.update(length=1, head=AuditEntry.objects.get(number=1).digest), "breaks at entry"),
    ],
)
def test_tampering_is_named(world, tamper, words):
    lower_the_triggers()
    tamper()
    assert re.search(words, found())


def test_a_changed_file_is_named(world):
    path = world.upload("date,source,item,amount,unit\n2025-03,K1,clay,1,ton\n").file.path
    with default_storage.open(path, "ab") as file:
        file.write(b"0")
    assert f"{path} (file.csv) is changed" in found()


def test_a_chain_that_is_rewritten_whole_shows_against_a_signed_report(world):
    world.certified()
    receipt = audit.head_of(world.organization.id)
    assert (found(), holds_head(receipt)) == ("", True)
    lower_the_triggers()
    head = ""
    for entry in AuditEntry.objects.order_by("number"):
        entry.summary = entry.summary.replace("staff", "manager")
        head = entry.digest = audit._link(head, entry)
        entry.save()
    Chain.objects.update(head=head)
    assert found().startswith("The audit chain was rewritten")
    assert not holds_head(receipt)


def test_rows_that_were_rolled_back_leave_no_false_alarm(world):
    with audit.writing(world.facility, None), transaction.atomic():
        SetupEntry.objects.filter(section="limits").delete()
        transaction.set_rollback(True)
    assert found() == ""
