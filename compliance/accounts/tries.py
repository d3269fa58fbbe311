"""Rate limits. The counts are in the database, so they hold across processes and restarts."""

from dataclasses import dataclass
from datetime import timedelta
from math import ceil

from django.db import transaction
from django.db.models import F
from django.utils import timezone
from django.utils.crypto import salted_hmac

from calculations.errors import InputError, Problem
from compliance.accounts.models import Tally


class TooManyTriesError(InputError):
    def __init__(self, wait: timedelta) -> None:
        self.seconds = ceil(wait.total_seconds())
        minutes = ceil(self.seconds / 60)
        super().__init__(Problem("There were too many tries.", f"Try again in {minutes} minute{'s' * (minutes > 1)}."))


@dataclass(frozen=True)
class Limit:
    of: str
    most: int
    within: timedelta = timedelta(minutes=15)

    @property
    def key(self) -> str:
        # People type passwords where the address belongs.
        return salted_hmac("tally", self.of, algorithm="sha256").hexdigest()


def count(*limits: Limit) -> None:
    """Call it before the check and outside a transaction, so that many tries at once gain nothing.

    A refused try is not counted, so trying on does not lengthen the wait.
    """
    now = timezone.now()
    Tally.objects.filter(ends_at__lt=now - timedelta(days=1)).delete()
    with transaction.atomic():
        for limit in sorted(limits, key=lambda one: one.key):
            tally, _ = Tally.objects.select_for_update().get_or_create(key=limit.key, defaults={"ends_at": now})
            if tally.ends_at <= now or not tally.count:
                tally.count, tally.ends_at = 0, now + limit.within
            if tally.count >= limit.most:
                raise TooManyTriesError(tally.ends_at - now)
            tally.count += 1
            tally.save()


def allows(limit: Limit) -> bool:
    try:
        count(limit)
    except TooManyTriesError:
        return False
    return True


def take_back(*limits: Limit) -> None:
    """A try that was right does not count."""
    for limit in limits:
        Tally.objects.filter(key=limit.key, count__gt=0).update(count=F("count") - 1)
