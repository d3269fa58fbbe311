"""What an archived facility still allows, and what it says to all else, on a page, a tablet or the API."""

from django.http import HttpRequest

from compliance.ledger.models import Archival

# These take records away with them, end someone's access, disown a signature, or bring the facility back.
STILL_OPEN = {"setup_archive", "setup_export", "workbook", "release_end", "kit_revoke", "report_repudiate"}
STILL_OPEN |= {"api:release_end"}


def is_still_open(request: HttpRequest) -> bool:
    return request.resolver_match is not None and request.resolver_match.view_name in STILL_OPEN


def refusal_of(request: HttpRequest, archival: Archival | None) -> str:
    """Empty if the request may go on. A route that is added later is closed until it is listed above."""
    if (
        request.method in ("GET", "HEAD", "OPTIONS")
        or is_still_open(request)
        or not (archival and archival.is_in_effect)
    ):
        return ""
    return f"{archival.facility} is archived from {archival.day}, so nothing was saved. An admin can bring it back."
