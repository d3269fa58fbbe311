from django.apps import AppConfig
from django.db.models.signals import post_migrate, pre_migrate

from compliance.ledger import append_only


class LedgerConfig(AppConfig):
    name = "compliance.ledger"

    def ready(self) -> None:
        pre_migrate.connect(append_only.before_migrating, sender=self)
        post_migrate.connect(append_only.after_migrating, sender=self)
