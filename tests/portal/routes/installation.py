"""The first run, the installation's pages, invitations, roles and agencies. No visitor is the administrator."""

from compliance.accounts.invitations import invite
from compliance.accounts.models import Regulator

TABLE = """
GET  first_run                           302 302 302 302 302 302 302 302
POST first_run                           302 302 302 302 302 302 302 302
GET  installation                        404 404 404 404 404 404 404 302
GET  installation_history                404 404 404 404 404 404 404 302
POST organization_new                    404 404 404 404 404 404 404 302
GET  organization:organization           404 404 404 404 404 404 404 302
POST organization:organization           404 404 404 404 404 404 404 302
POST agency_new                          404 404 404 404 404 404 404 302
GET  agency:agency                       404 404 404 404 404 404 404 302
POST agency:agency                       404 404 404 404 404 404 404 302
POST regulator_remove:seat               404 404 404 404 404 404 404 302
GET  invite:organization                 404 404 200 404 404 404 404 302
POST invite:organization                 404 404 200 404 404 404 404 302
GET  people_history:organization         404 404 200 404 404 404 404 302
GET  role_add:membership                 404 404 200 404 404 404 404 302
POST role_add:membership                 404 404 200 404 404 404 404 302
GET  invitation:invitation_secret        200 200 200 200 200 200 200 200
POST invitation:invitation_secret        200 200 200 200 200 200 200 200
GET  invitation:invitation               404 404 404 404 404 404 404 404
POST invitation_resend:invitation        404 404 200 404 404 404 404 302
POST invitation_revoke:invitation        404 404 302 404 404 404 404 302
GET  agency_links                        404 404 200 404 404 404 200 302
GET  setup_agency:slug                   403 403 200 404 404 404 404 302
POST setup_agency:slug                   403 403 200 404 404 404 404 302
"""


def parts(world, scene):
    issued = invite("new@example.com", world.organization, "staff", by=world.admin)
    return {
        "organization": world.organization.id,
        "agency": world.agency.id,
        "seat": Regulator.objects.get(user=world.regulator).id,
        "invitation": issued.invitation.id,
        "invitation_secret": issued.link.split("/")[-2],
    }
