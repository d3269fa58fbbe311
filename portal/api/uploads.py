"""Files and batches of readings. Both are kept as uploads, and stored without a preview."""

from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.http import HttpResponse
from django.urls import reverse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework.generics import ListAPIView, RetrieveAPIView, get_object_or_404
from rest_framework.parsers import FormParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from calculations.errors import raise_any, refusal
from compliance.monitoring.models import Upload
from compliance.monitoring.queries import uploads_of
from compliance.monitoring.uploads import Terms, receive_upload
from compliance.monitoring.withdrawals import withdraw
from portal.api import upload_serializers as serializers
from portal.api.call import Call, unread
from portal.api.parsing import StrictJson
from portal.api.scoped import IDEMPOTENCY_KEY
from portal.downloads import stored_response

ACCEPTED = {202: serializers.UploadSerializer}


@extend_schema(tags=["Uploads"])
class UploadView(Call):
    """Files and batches of readings, with what became of each."""

    serializer_class = serializers.UploadSerializer

    def get_queryset(self) -> QuerySet[Upload]:
        return uploads_of(self.facility)

    def get_object(self) -> Upload:
        return get_object_or_404(self.get_queryset(), id=self.kwargs["id"])

    def terms(self, given: dict[str, Any]) -> Terms:
        """Takes them out of `given`."""
        old = None
        if (id := given.pop("supersedes", None)) and not (old := self.get_queryset().filter(id=id).first()):
            raise refusal("The facility has no such upload.", "Give the id of one of its uploads.", field="supersedes")
        return Terms(given.pop("conflicts"), old, given.pop("reason"))

    def accepted(self, id: UUID) -> Response:
        location = reverse("api:upload", args=[self.facility.slug, id])
        return Response(self.get_serializer(self.get_queryset().get(id=id)).data, 202, headers={"Location": location})


@extend_schema_view(
    post=extend_schema(request=serializers.NewUploadSerializer, responses=ACCEPTED, parameters=[IDEMPOTENCY_KEY])
)
class UploadList(UploadView, ListAPIView[Any]):
    parser_classes = (MultiPartParser,)
    no_query = "Send it as a field of the form, beside the file."

    def post(self, request: Request, slug: str) -> Response:
        """Keeps the file and queues it. Its `status` then says whether it was stored or refused."""
        given = serializers.NewUploadSerializer(data=request.data)
        raise_any(unread(given.initial_data, given.fields.keys()))
        given.is_valid(raise_exception=True)
        options = dict(given.validated_data)
        file, terms, by, key = options.pop("file"), self.terms(options), self.access.user, self.idempotency_key()
        upload = receive_upload(self.facility, file.name, file.read(), by=by, key=key, options=options, terms=terms)
        return self.accepted(upload.id)


class UploadDetail(UploadView, RetrieveAPIView[Any]):
    pass


class UploadFile(UploadView):
    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    def get(self, request: Request, slug: str, id: UUID) -> HttpResponse:
        """The original, as it was sent."""
        return stored_response(self.get_object().file)


class UploadWithdrawal(UploadView):
    parser_classes = (StrictJson, FormParser, MultiPartParser)

    @extend_schema(request=serializers.NewWithdrawalSerializer, responses=ACCEPTED, parameters=[IDEMPOTENCY_KEY])
    def post(self, request: Request, slug: str, id: UUID) -> Response:
        """Its records stop counting, except those that another upload has too."""
        return self.once(self._withdraw)

    def _withdraw(self) -> Response:
        upload, given = self.get_object(), serializers.NewWithdrawalSerializer(data=self.request.data)
        given.is_valid(raise_exception=True)
        withdraw(upload, given.validated_data["reason"], by=self.access.user)
        return self.accepted(upload.id)
