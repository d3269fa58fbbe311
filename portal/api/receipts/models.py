from django.db import models
from django.utils import timezone


class Receipt(models.Model):
    """The answer to a write that came with an Idempotency-Key."""

    # A digest of the token and the key.
    id = models.CharField(primary_key=True, max_length=64)
    request_digest = models.CharField(max_length=64)
    # Encrypted under the token, which is not stored: an answer can hold an invitation's link.
    answer = models.TextField(default="")
    at = models.DateTimeField(default=timezone.now, db_index=True)

    def __str__(self) -> str:
        return self.id
