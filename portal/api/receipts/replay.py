import json
from base64 import urlsafe_b64encode
from collections.abc import Callable
from datetime import timedelta

from cryptography.fernet import Fernet
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone
from rest_framework.response import Response
from rest_framework.utils.encoders import JSONEncoder

from calculations.errors import refusal
from compliance.ledger.audit import digest_of
from portal.api.receipts.models import Receipt

KEPT = timedelta(days=30)


def once(
    secret: str, key: str, request_digest: str, write: Callable[[], Response], reach: Callable[[], set[str]]
) -> Response:
    """The receipt commits with the write. A request that races waits at the receipt's row, and then reads it.

    The answer is given again only while `reach` holds all that it held after the write.
    """
    Receipt.objects.filter(at__lt=timezone.now() - KEPT).delete()
    cipher = Fernet(urlsafe_b64encode(bytes.fromhex(digest_of(["answer", secret, key]))))
    with transaction.atomic():
        receipt, is_new = Receipt.objects.get_or_create(
            id=digest_of(["receipt", secret, key]), defaults={"request_digest": request_digest}
        )
        if is_new:
            response = write()
            answer = [response.data, response.status_code, response.get("Location"), sorted(reach())]
            receipt.answer = cipher.encrypt(json.dumps(answer, cls=JSONEncoder).encode()).decode()
            receipt.save()
            return response
    if receipt.request_digest != request_digest:
        raise refusal("This key was used for another request.", "Give each its own.", field="Idempotency-Key")
    data, status, location, reached = json.loads(cipher.decrypt(receipt.answer))
    if not reach().issuperset(reached):
        raise PermissionDenied(
            "This request was carried out. The token has lost access since, so its answer is not repeated."
        )
    return Response(data, status, headers={"Location": location} if location else None)
