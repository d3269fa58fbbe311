from django.core.management.sql import emit_post_migrate_signal
from django.db.migrations.loader import MigrationLoader
from django_scopes import scopes_disabled

from compliance.ledger import witness
from compliance.transfer.verifying import faults
from tests.world import World


def test_an_upgrade_vouches_for_what_it_finds_and_no_later_one_does(db, now, monkeypatch):
    def faults_after(migration):
        plan = [(MigrationLoader(None).get_migration("ledger", migration), False)]
        emit_post_migrate_signal(0, False, "default", plan=plan)
        with scopes_disabled():
            return list(faults())

    with monkeypatch.context() as earlier_release:
        earlier_release.setattr(witness, "note", lambda rows: None)
        World()
    assert "added outside AirLedger" in faults_after("0003_shared_cache")[0]
    assert faults_after("0002_archival_and_indexes") == []
