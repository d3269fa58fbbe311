"""A person's own page: their authenticator app, recovery codes and API tokens."""

from uuid import UUID

import segno
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.safestring import mark_safe
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from compliance.accounts import encryption, second_factor, tokens
from compliance.notifications import outbox
from portal.web.account import session
from portal.web.account.forms import CodeForm, TokenForm, any_code_field
from portal.web.forms import sent
from portal.web.reports.forms import EnrollForm
from portal.web.tenancy import SignedIn

_NEW_SECRET, _NEW_CODES = "new_second_factor", "new_recovery_codes"
_ENROLLED = (
    "An authenticator app was enrolled for your AirLedger account. With your password, it signs you in, and signs "
    "reports in your name. If this was not you, change your password and tell your admin at once."
)


@require_safe
def security(request: SignedIn) -> HttpResponse:
    held = [(token, tokens.access_of(token).withheld) for token in tokens.tokens_of(request.user)]
    return render(request, "account/security.html", {"factor": second_factor.factor_of(request.user), "tokens": held})


@require_http_methods(["GET", "HEAD", "POST"])
def enroll(request: SignedIn) -> HttpResponse:
    user = request.user
    is_enrolled = second_factor.is_enrolled(user)
    form = EnrollForm(sent(request), replaces=is_enrolled)
    if is_enrolled:
        form.fields["old_code"] = any_code_field("The code from your present app")
    if not user.has_usable_password():
        del form.fields["password"]
    if _NEW_SECRET not in request.session:
        request.session[_NEW_SECRET] = encryption.encrypted(second_factor.new_secret())
    secret = encryption.decrypted(request.session[_NEW_SECRET])
    if form.is_valid():
        with form.showing_problems():
            typed = {name: form.cleaned_data.get(name, "") for name in ("password", "code", "old_code")}
            codes = second_factor.enroll(user, secret, **typed)
            outbox.post(user, "Your authenticator app was set up", _ENROLLED)
            del request.session[_NEW_SECRET]
            session.note_code(request, user)
            messages.success(request, "Your app is enrolled.")
            return _show(request, codes)
    # The picture holds only the squares, and none of the text that they stand for.
    picture = mark_safe(segno.make_qr(second_factor.app_address(user, secret)).svg_inline(omitsize=True))
    context = {"form": form, "picture": picture, "secret": secret, "is_enrolled": is_enrolled}
    context["demo_code"] = second_factor.next_code(user) if user.is_demo and is_enrolled else ""
    return render(request, "account/signing_code.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
def recovery_codes(request: SignedIn) -> HttpResponse:
    if request.method == "GET" and (new := request.session.pop(_NEW_CODES, None)):
        context = {"codes": encryption.decrypted(new["codes"]).split(), "onward": new["onward"]}
        return render(request, "account/recovery_codes.html", context)
    if not second_factor.is_enrolled(request.user):
        return redirect("signing_code")
    form = CodeForm(sent(request))
    if form.is_valid():
        with form.showing_problems():
            return _show(request, second_factor.renew_recovery_codes(request.user, form.cleaned_data["code"]))
    return render(request, "account/recovery_codes.html", {"form": form})


def _show(request: SignedIn, codes: list[str]) -> HttpResponse:
    onward = session.local(request.GET.get("next", "/accounts/security/"))
    request.session[_NEW_CODES] = {"codes": encryption.encrypted(" ".join(codes)), "onward": onward}
    return redirect("recovery_codes")


@require_http_methods(["GET", "HEAD", "POST"])
def new_token(request: SignedIn) -> HttpResponse:
    user, access = request.user, request.access
    form = TokenForm(sent(request), access)
    if form.is_bound and access.is_outdated:
        form.add_error(None, "A role of yours has ended since you signed in. Sign out and sign in again first.")
    if form.is_valid():
        with form.showing_problems():
            secret = tokens.issue_token(user, **form.terms, has_second_factor=access.has_second_factor, by=user)
            return render(request, "account/token_made.html", {"secret": secret, "name": form.cleaned_data["name"]})
    return render(request, "account/token_new.html", {"form": form})


@require_POST
def revoke_token(request: SignedIn, id: UUID) -> HttpResponse:
    token = get_object_or_404(tokens.tokens_of(request.user), id=id)
    tokens.revoke(token, by=request.user)
    messages.success(request, f"The token {token.name} is revoked.")
    return redirect("security")
