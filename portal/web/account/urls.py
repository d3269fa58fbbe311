from allauth.account import views as allauth
from django.urls import path

from portal.web.account import members, oidc, passwords, security, sign_in, unsent

urlpatterns = [
    path("accounts/login/", sign_in.sign_in, name="account_login"),
    path("accounts/login/code/", sign_in.second_step, name="second_step"),
    path("accounts/logout/", allauth.logout, name="account_logout"),
    path("accounts/oidc/", oidc.start, name="oidc_start"),
    path("accounts/oidc/callback/", oidc.callback, {"provider_id": "oidc"}, name="openid_connect_callback"),
    path("accounts/password/", passwords.change, name="account_change_password"),
    path("accounts/password/reset/", passwords.forgotten, name="password_forgotten"),
    path("accounts/password/reset/<slug:secret>/", passwords.new_password, name="password_new"),
    path("accounts/unsent/", unsent.unsent, name="unsent"),
    path("accounts/security/", security.security, name="security"),
    path("accounts/signing-code/", security.enroll, name="signing_code"),
    path("accounts/recovery-codes/", security.recovery_codes, name="recovery_codes"),
    path("accounts/tokens/new/", security.new_token, name="token_new"),
    path("accounts/tokens/<uuid:id>/revoke/", security.revoke_token, name="token_revoke"),
    path("organizations/<uuid:id>/security/", members.organization_security, name="organization_security"),
    path("organizations/<uuid:id>/tokens/<uuid:token_id>/revoke/", members.revoke_token, name="member_token_revoke"),
    path("people/<uuid:id>/reset-app/", members.reset_app, name="member_reset_app"),
    path("people/<uuid:id>/remove/", members.remove, name="member_remove"),
]
