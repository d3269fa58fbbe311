"""Scoping, the audit chain, append-only evidence and stored files."""

from pathlib import Path

import pytest
from django.apps import apps
from django.core.files.storage import default_storage
from django.db import IntegrityError, connection, transaction
from django_scopes import ScopeError, scope

from compliance.accounts.models import Organization
from compliance.accounts.services import body_named
from compliance.assessments.models import Result
from compliance.ledger import append_only, audit
from compliance.ledger.files import ChangedFileError, content_of
from compliance.ledger.models import AuditEntry
from compliance.ledger.scoping import within
from compliance.monitoring.models import Quantity
from tests.world import FILES, load, signed_in

# Identities, which `accounts.access` guards, and texts of packs, which no page lists.
UNSCOPED = {"User", "Organization", "Agency", "Facility", "Membership", "Regulator", "Token", "Chain", "PackText"}
# It is found by its secret, by someone who has no scope yet.
UNSCOPED |= {"Invitation"}
# These belong to a person, and are only ever read by that person.
UNSCOPED |= {"Mail", "Digest", "Feed", "Pin", "SecondFactor", "PasswordReset", "Departure"}
# Counts of tries, by someone who has not signed in.
UNSCOPED |= {"Tally"}
OURS = [model for model in apps.get_models() if model.__module__.startswith("compliance.")]
EVIDENCE = [model for model in OURS if getattr(model, "append_only", False)]


@pytest.mark.parametrize("model", [model for model in OURS if model.__name__ not in UNSCOPED])
def test_a_query_outside_a_scope_raises(model):
    with pytest.raises(ScopeError):
        model.objects.all()


def test_a_scope_hides_other_tenants_and_an_empty_one_hides_all(world):
    theirs = load(FILES, body_named(Organization, "rival"))
    for model in (Result, Quantity):
        assert set(model.objects.values_list("facility", flat=True)) == {world.facility.id}
    assert not AuditEntry.objects.filter(facility=theirs)
    with within(), scope(agency=[]):
        assert not Result.objects.exists()


def test_the_database_refuses_to_change_or_delete_evidence(full_world):
    signed_in(full_world.regulator).get(f"/review/{full_world.scene['certified']}/")
    assert {"AuditEntry", "Upload", "Quantity", "Certification", "StoredFile"} < {model.__name__ for model in EVIDENCE}
    for table in (model._meta.db_table for model in EVIDENCE):
        sweeping = (
            f"REPLACE INTO {table} SELECT * FROM {table}"
            if connection.vendor == "sqlite"
            else f"TRUNCATE {table} CASCADE"
        )
        for statement in (f"UPDATE {table} SET id = id", f"DELETE FROM {table}", sweeping):
            connection.check_constraints()
            with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
                connection.cursor().execute(statement)


def test_each_organization_has_its_own_unbroken_chain(world):
    rival = body_named(Organization, "rival")
    load(FILES, rival)
    world.certified()
    assert audit.first_break(world.organization.id) is audit.first_break(rival.id) is None
    actions = list(audit.entries_of(world.facility).values_list("action", flat=True))
    assert actions[:4] == ["report.filed", "report.certified", "report.approved", "report.drafted"]


@pytest.mark.parametrize("tampering", ["change", "remove", "remove the last"])
def test_tampering_breaks_the_chain(world, tampering):
    number = AuditEntry.objects.count() if "last" in tampering else 3
    connection.check_constraints()
    append_only.remove()
    entry = AuditEntry.objects.filter(number=number)
    entry.update(actor_name="Someone else") if tampering == "change" else entry.delete()
    assert audit.first_break(world.organization.id) == number


def test_a_changed_file_is_never_served(world):
    file = world.upload("time,TT-1\n2025-03-10 08:00,1400\n").file
    Path(default_storage.path(file.path)).write_text("time,TT-1\n2025-03-10 08:00,1500\n")
    with pytest.raises(ChangedFileError):
        content_of(file)


def test_a_result_names_the_text_of_its_pack(world):
    assert "id: general" in world.result("2025-01").pack.text
