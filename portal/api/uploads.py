"""Files and batches of readings. Both are kept as uploads, and stored without a preview."""

from collections.abc import Collection, Iterator
from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.http import QueryDict
from django.urls import reverse
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework.generics import ListAPIView, RetrieveAPIView, get_object_or_404
from rest_framework.parsers import JSONParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from calculations.errors import Problem, raise_any, refusal, suggestion
from calculations.readers.posted import LARGEST_BATCH
from compliance.monitoring.models import Upload
from compliance.monitoring.queries import uploads_of
from compliance.monitoring.uploads import Terms, receive_batch, receive_upload
from compliance.monitoring.withdrawals import withdraw
from portal.api import upload_serializers as serializers
from portal.api.scoped import IDEMPOTENCY_KEY, Scoped

_ACCEPTED = {202: serializers.UploadSerializer}


def _unread(given: QueryDict, known: Collection[str]) -> Iterator[Problem]:
    """A time zone or a second file that was passed over would be a silent misread."""
    for name, values in given.lists():
        if name not in known:
            remedy = suggestion(name, known) if known else "Send it as a field of the form, beside the file."
            yield Problem("It would not be used.", remedy, field=name)
        elif len(values) > 1:
            yield Problem("It is given more than once.", "Send one in each request.", field=name)


class UploadView(Scoped):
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
    post=extend_schema(request=serializers.NewUploadSerializer, responses=_ACCEPTED, parameters=[IDEMPOTENCY_KEY])
)
class UploadList(UploadView, ListAPIView[Any]):
    parser_classes = (MultiPartParser,)

    def post(self, request: Request, slug: str) -> Response:
        """Keeps the file and queues it. Its `status` then says whether it was stored or refused."""
        given = serializers.NewUploadSerializer(data=request.data)
        raise_any([*_unread(given.initial_data, given.fields.keys()), *_unread(request.query_params, ())])
        given.is_valid(raise_exception=True)
        options = dict(given.validated_data)
        file, terms, by, key = options.pop("file"), self.terms(options), self.access.user, self.idempotency_key()
        upload = receive_upload(self.facility, file.name, file.read(), by=by, key=key, options=options, terms=terms)
        return self.accepted(upload.id)


class UploadDetail(UploadView, RetrieveAPIView[Any]):
    pass


class UploadWithdrawal(UploadView):
    @extend_schema(request=serializers.NewWithdrawalSerializer, responses=_ACCEPTED)
    def post(self, request: Request, slug: str, id: UUID) -> Response:
        """Its records stop counting, except those that another upload has too."""
        upload, given = self.get_object(), serializers.NewWithdrawalSerializer(data=request.data)
        given.is_valid(raise_exception=True)
        withdraw(upload, given.validated_data["reason"], by=self.access.user)
        return self.accepted(id)


class Readings(UploadView):
    parser_classes = (JSONParser,)

    @extend_schema(
        request=serializers.BatchSerializer,
        responses=_ACCEPTED,
        parameters=[serializers.TermsSerializer, IDEMPOTENCY_KEY],
    )
    def post(self, request: Request, slug: str) -> Response:
        """Checks a batch of readings, keeps it as an upload and queues it. A reading sent twice counts once."""
        raise_any(_unread(request.query_params, serializers.TermsSerializer().fields.keys()))
        terms, key = self.terms(self.filters(serializers.TermsSerializer)), self.idempotency_key()
        content = request.stream.read(LARGEST_BATCH + 1) if request.stream else b""
        return self.accepted(receive_batch(self.facility, content, by=self.access.user, key=key, terms=terms).id)
