"""The audit pages, and archiving."""

from compliance.ledger import audit
from compliance.ledger.models import AuditEntry

TABLE = """
GET  audit                               404 404 200 404 404 404 200 302
GET  audit_entry:role_entry              404 404 200 404 404 404 404 302
GET  audit_entry:audit_entry             404 404 404 404 404 404 404 302
GET  history_entry:slug,audit_entry      200 200 200 404 404 404 404 302
GET  history_entry:slug,role_entry       404 404 404 404 404 404 404 302
GET  history_entry:theirs,audit_entry    404 404 404 404 404 404 404 302
GET  setup_archive:slug                  200 200 200 404 404 404 404 302
POST setup_archive:slug                  403 403 200 404 404 404 404 302
"""


def parts(world, scene):
    return {
        "audit_entry": audit.entries_of(world.facility).first().id,
        "role_entry": AuditEntry.objects.filter(action="role.given", organization=world.organization).first().id,
    }
