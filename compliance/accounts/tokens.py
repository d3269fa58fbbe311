"""API tokens. Only their hashes are stored."""

import hashlib
import secrets

from django.db import transaction

from compliance.accounts.access import Access
from compliance.accounts.models import Organization, Token, User
from compliance.ledger import audit


@transaction.atomic
def issue_token(user: User, organization: Organization | None) -> str:
    secret = f"al_{secrets.token_hex(32)}"
    token = Token.objects.create(user=user, organization=organization, sha256=hashed(secret))
    for organization_id in sorted({held.organization_id for held in Access(user, organization).memberships}):
        with audit.writing_in(organization_id, None) as log:
            log.add("token.issued", f"Issued an API token to {user.signature}", token.id)
    return secret


def access_by_token(secret: str) -> Access | None:
    token = Token.objects.select_related("user", "organization").filter(sha256=hashed(secret)).first()
    return Access(token.user, token.organization) if token and token.user.may_sign_in else None


def hashed(secret: str) -> str:
    # The secret is random and long, so a slow password hash would add nothing.
    return hashlib.sha256(secret.encode()).hexdigest()
