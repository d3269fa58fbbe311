"""Signing in, a person's own security page, and an admin's. There is no identity provider."""

from compliance.accounts.models import Token
from compliance.accounts.tokens import issue_token

TABLE = """
POST account_login                                302 302 302 302 302 302 302 200
GET  second_step                                  302 200 302 302 302 302 302 302
POST second_step                                  302 200 302 302 302 302 302 302
GET  oidc_start                                   404 404 404 404 404 404 404 404
GET  openid_connect_callback                      404 404 404 404 404 404 404 404
POST account_change_password                      200 200 200 200 200 200 200 302
GET  password_forgotten                           200 200 200 200 200 200 200 200
POST password_forgotten                           200 200 200 200 200 200 200 200
GET  password_new:organization                    404 404 404 404 404 404 404 404
POST password_new:organization                    404 404 404 404 404 404 404 404
GET  unsent                                       302 302 302 302 302 302 302 302
POST unsent                                       302 302 302 302 302 302 302 302
GET  security                                     200 200 200 200 200 200 200 302
GET  recovery_codes                               302 200 302 302 302 302 302 302
POST recovery_codes                               302 200 302 302 302 302 302 302
GET  token_new                                    200 200 200 200 200 200 200 302
POST token_new                                    200 200 200 200 200 200 200 302
POST token_revoke:staff_token                     302 404 404 404 404 404 404 302
GET  organization_security:organization           404 404 200 404 404 404 404 302
POST organization_security:organization           404 404 200 404 404 404 404 302
POST member_token_revoke:organization,staff_token 404 404 302 404 404 404 404 302
GET  member_reset_app:membership                  404 404 200 404 404 404 404 302
POST member_reset_app:membership                  404 404 200 404 404 404 404 302
GET  member_remove:membership                     404 404 200 404 404 404 404 302
POST member_remove:membership                     404 404 200 404 404 404 404 302
"""


def parts(world, scene):
    issue_token(world.staff, None, name="Logger")
    return {"staff_token": Token.objects.get(user=world.staff, name="Logger").id}
