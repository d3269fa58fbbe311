"""What happens to an account goes into the chain of each of its organizations, or else into the installation's."""

from typing import Any

from django.db import transaction

from compliance.accounts import installation
from compliance.accounts.models import Regulator, User
from compliance.ledger import audit


@transaction.atomic
def note(user: User, actor: User | None, action: str, summary: str, **details: Any) -> None:
    chains = sorted(set(user.memberships.values_list("organization", flat=True)))
    if not chains or user.is_administrator or Regulator.objects.filter(user=user).exists():
        chains.insert(0, installation.own_chain_holder().id)
    for chain in chains:
        with audit.writing_in(chain, actor) as log:
            log.add(action, summary, user.id, **details)
