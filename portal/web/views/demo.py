"""What exists only under `serve --demo`."""

from django.conf import settings
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from compliance.accounts.models import User
from compliance.demo.samples import samples_for
from portal.downloads import attachment
from portal.web.tenancy import AtFacility, facility_page


@login_not_required
@require_POST
def sign_in(request: HttpRequest) -> HttpResponse:
    email = request.POST.get("email", "")
    if not settings.DEMO or not email.isprintable():
        raise Http404
    login(request, get_object_or_404(User, email=email, is_demo=True, is_active=True))
    return redirect("home")


@facility_page()
def sample(request: AtFacility, name: str) -> HttpResponse:
    for found in samples_for(request.facility):
        if found.name == name:
            return attachment(name, found.write().encode(), "text/csv; charset=utf-8")
    raise Http404
