from contextlib import ExitStack
from typing import Any
from uuid import uuid4

from django.http import HttpRequest, HttpResponseBase
from drf_spectacular.utils import OpenApiParameter
from rest_framework.exceptions import APIException, NotFound, ValidationError
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.serializers import Serializer

from compliance.accounts.access import Access
from compliance.accounts.models import Facility
from compliance.ledger.archived import archival_of
from portal.archived import refusal_of

IDEMPOTENCY_KEY = OpenApiParameter("Idempotency-Key", str, "header", description="Makes it safe to send twice.")
LONGEST_KEY = 200


class ArchivedError(APIException):
    status_code, default_code = 409, "archived"


class Scoped(GenericAPIView[Any]):
    """Runs inside the token's scope. A facility outside it does not exist."""

    access: Access
    facility: Facility

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        with ExitStack() as self.scopes:
            return super().dispatch(request, *args, **kwargs)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        assert isinstance(request.auth, Access)
        self.access = request.auth
        # For the request's line in the log.
        request._request.token = self.access.token  # type: ignore[attr-defined]
        self.scopes.enter_context(self.access.scoped())
        if "slug" in kwargs:
            if kwargs["slug"] not in self.access.grants:
                raise NotFound("There is no such facility.")
            self.facility = self.access.grants[kwargs["slug"]].facility
            if message := refusal_of(request, archival_of(self.facility)):
                raise ArchivedError(message)

    def filters(self, shape: type[Serializer[None]]) -> dict[str, str]:
        given = shape(data=self.request.query_params)
        given.is_valid(raise_exception=True)
        return dict(given.validated_data)

    def idempotency_key(self) -> str:
        key = self.request.headers.get("Idempotency-Key") or str(uuid4())
        if len(key) > LONGEST_KEY or not key.isprintable():
            raise ValidationError({"Idempotency-Key": f"Use up to {LONGEST_KEY} printable characters."})
        return key
