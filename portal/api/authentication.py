from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed, PermissionDenied
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request

from compliance.accounts.access import Access
from compliance.accounts.models import User
from compliance.accounts.tokens import access_by_token


class TokenAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, Access] | None:
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.casefold() != "token":
            return None
        if (access := access_by_token(secret.strip())) is None:
            raise AuthenticationFailed(
                "The token is not valid: it is wrong, has expired or was revoked. Make a new one under "
                "Sign-in and security in the portal, or with `airledger token EMAIL`."
            )
        if access.token and access.token.is_read_only and request.method not in SAFE_METHODS:
            raise PermissionDenied("This token can only read. Use one that can also write.")
        return access.user, access

    def authenticate_header(self, request: Request) -> str:
        return "Token"


class TokenScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = TokenAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "apiKey", "in": "header", "name": "Authorization", "description": "`Token al_…`"}
