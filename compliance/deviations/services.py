from django.utils import timezone

from calculations.errors import Problem, raise_any
from compliance.accounts.models import User
from compliance.deviations.models import Deviation
from compliance.ledger import audit


def explain(deviation: Deviation, cause: str, corrective_action: str, *, seen: int, by: User) -> None:
    account = {"cause": cause.strip(), "corrective_action": corrective_action.strip()}
    raise_any(
        Problem("This is empty.", "The report needs it.", field=name) for name, text in account.items() if not text
    )
    with audit.writing(deviation.facility, by) as log:
        deviation.refresh_from_db()
        before = {name: getattr(deviation, name) for name in account}
        if before == account and deviation.status != Deviation.Status.OPEN:
            return
        deviation.advance_from(seen, f"deviation {deviation.number}")
        deviation.cause, deviation.corrective_action = account.values()
        deviation.explained_by, deviation.explained_at = by, timezone.now()
        # Each further month over a limit is a new breach, and needs a new look.
        goes_on = deviation.ongoing and deviation.kind != "limit"
        deviation.explained_start, deviation.explained_end = deviation.start, None if goes_on else deviation.end
        if deviation.status == Deviation.Status.OPEN:
            deviation.status = Deviation.Status.EXPLAINED
        deviation.save()
        summary = f"{'Revised' if before['cause'] else 'Gave'} the cause of deviation {deviation.number}"
        log.add("deviation.explained", summary, deviation.id, before=before, after=account, period=deviation.span)
