"""An admin's pages: the organization's rule on second factors, its people's apps, and the tokens that reach it."""

from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from compliance.accounts import second_factor, tokens
from compliance.accounts.models import Membership, SecondFactor, User
from compliance.accounts.services import remove_from
from compliance.notifications import outbox
from portal.web.forms import Form, sent
from portal.web.installation.inviting import administered
from portal.web.tenancy import SignedIn

_RESET = (
    "{} removed the authenticator app from your AirLedger account. Sign in, and enroll a new one. "
    "If you did not ask for this, change your password at once."
)


@require_http_methods(["GET", "HEAD", "POST"])
def organization_security(request: SignedIn, id: UUID) -> HttpResponse:
    organization, form = administered(request, id), Form(sent(request))
    if form.is_valid() and (rule := request.POST.get("rule")) in ("required", "optional"):
        if rule == "required" and not (request.access.has_second_factor or request.user.is_demo):
            form.add_error(None, "That would shut you out. First enroll your own app, and sign in with it.")
        else:
            with form.showing_problems():
                second_factor.require(organization, rule == "required", by=request.user)
                messages.success(request, f"A second factor is now {rule} in {organization}.")
                return redirect("organization_security", id)
    roles = {held.user: held for held in organization.memberships.select_related("user").order_by("user__email")}
    enrolled = set(SecondFactor.objects.filter(user__in=roles).exclude(secret="").values_list("user", flat=True))
    people = [(held, held.user_id in enrolled) for held in roles.values()]
    held = [(token, None) for token in tokens.tokens_reaching(organization)]
    context = {"organization": organization, "form": form, "people": people, "tokens": held}
    return render(request, "people/security.html", context)


@require_POST
def revoke_token(request: SignedIn, id: UUID, token_id: UUID) -> HttpResponse:
    organization = administered(request, id)
    if (token := next((one for one in tokens.tokens_reaching(organization) if one.id == token_id), None)) is None:
        raise Http404
    tokens.revoke_in(organization, token, by=request.user)
    messages.success(request, f"The token {token.name} no longer reaches {organization}.")
    return redirect("organization_security", id)


@require_http_methods(["GET", "HEAD", "POST"])
def reset_app(request: SignedIn, id: UUID) -> HttpResponse:
    membership, form = _role(request, id), Form(sent(request))
    user: User = membership.user
    if form.is_valid() and "sure" in request.POST:
        with form.showing_problems():
            second_factor.reset(user, by=request.access)
            outbox.post(user, "Your authenticator app was removed", _RESET.format(request.user.signature))
            messages.success(request, f"{user} can now sign in without a code, and enroll a new app.")
            return redirect("organization_security", membership.organization_id)
    obstacle = second_factor.obstacle_to_reset(user, request.access)
    return render(request, "people/reset_app.html", {"membership": membership, "form": form, "obstacle": obstacle})


@require_http_methods(["GET", "HEAD", "POST"])
def remove(request: SignedIn, id: UUID) -> HttpResponse:
    membership, form = _role(request, id), Form(sent(request))
    if form.is_valid() and "sure" in request.POST:
        with form.showing_problems():
            remove_from(membership.organization, membership.user, by=request.user)
            messages.success(request, f"{membership.user} is no longer in {membership.organization}.")
            return redirect("home" if membership.user == request.user else "people")
    return render(request, "people/remove.html", {"membership": membership, "form": form})


def _role(request: SignedIn, id: UUID) -> Membership:
    """Any that the person holds."""
    return get_object_or_404(Membership, id=id, organization__in=request.access.administered)
