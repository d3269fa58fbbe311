from django.apps import AppConfig
from django.db.models.signals import post_delete, post_migrate, post_save, pre_migrate

from compliance.ledger import append_only, witness


class LedgerConfig(AppConfig):
    name = "compliance.ledger"

    def ready(self) -> None:
        # It imports the models.
        from compliance.ledger import first_fingerprints

        pre_migrate.connect(append_only.before_migrating, sender=self)
        post_migrate.connect(append_only.after_migrating, sender=self)
        post_migrate.connect(first_fingerprints.after_migrating, sender=self)
        for model in witness.witnessed_models():
            post_save.connect(witness.on_change, sender=model)
            post_delete.connect(witness.on_change, sender=model)
