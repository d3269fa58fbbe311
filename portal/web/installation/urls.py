from django.urls import path

from portal.web.installation import accepting, agencies, bodies, first_run, inviting
from portal.web.views import people

urlpatterns = [
    path("first-run/", first_run.first_run, name="first_run"),
    path("installation/", bodies.overview, name="installation"),
    path("installation/history/", bodies.history, name="installation_history"),
    path("installation/organizations/new/", bodies.new_organization, name="organization_new"),
    path("installation/organizations/<uuid:id>/", bodies.organization, name="organization"),
    path("installation/agencies/new/", bodies.new_agency, name="agency_new"),
    path("installation/agencies/<uuid:id>/", bodies.agency, name="agency"),
    path("installation/regulators/<uuid:id>/remove/", bodies.unseat, name="regulator_remove"),
    path("organizations/<uuid:id>/invite/", inviting.invite, name="invite"),
    path("organizations/<uuid:id>/history/", people.history, name="people_history"),
    path("people/<uuid:id>/add/", people.add_role, name="role_add"),
    path("invitations/<uuid:id>/resend/", inviting.resend, name="invitation_resend"),
    path("invitations/<uuid:id>/revoke/", inviting.revoke, name="invitation_revoke"),
    path("join/<slug:secret>/", accepting.invitation, name="invitation"),
    path("agencies/", agencies.links, name="agency_links"),
    path("facilities/<slug:slug>/agency/", agencies.link, name="setup_agency"),
]
