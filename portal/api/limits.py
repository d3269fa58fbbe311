"""How often a token may ask. Each process counts in its own memory, so a read stays a read and Redis may be down."""

from collections import Counter
from threading import Lock
from time import time
from typing import Any

from django.conf import settings
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from compliance.ledger.audit import digest_of

_lock = Lock()
# Only the present minute's counts are kept.
_counts: dict[int, Counter[str]] = {}


def secret_of(request: Request) -> str:
    return request.headers.get("Authorization", "").partition(" ")[2].strip()


class TokenRate(BaseThrottle):
    def allow_request(self, request: Request, view: Any) -> bool:
        if request.auth is None:
            return True
        token = digest_of(secret_of(request))
        with _lock:
            minute, self.second = divmod(int(time()), 60)
            if minute not in _counts:
                _counts.clear()
                _counts[minute] = Counter()
            _counts[minute][token] += 1
            return bool(_counts[minute][token] <= settings.API_REQUESTS_A_MINUTE)

    def wait(self) -> float:
        return 60 - self.second
