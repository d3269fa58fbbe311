"""How many tries each way in allows. docs/security.md has the table."""

from collections.abc import Callable
from datetime import timedelta
from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from compliance.accounts import tries
from compliance.accounts.tries import Limit, TooManyTriesError
from portal.web.account.session import address_of, known_browser

View = Callable[..., HttpResponse]


def on_passwords(request: HttpRequest, email: str) -> list[Limit]:
    """A browser that the person has used has a count of its own, so that no stranger can lock them out of it."""
    if browser := known_browser(request, email):
        return [Limit(f"password in {browser}", 5)]
    address = address_of(request)
    return [
        Limit(f"password of {email} from {address}", 5),
        Limit(f"password of {email}", 20),
        Limit(f"passwords from {address}", 50),
    ]


def on_reset_mail(request: HttpRequest) -> Limit:
    return Limit(f"reset mail from {address_of(request)}", 20, timedelta(hours=1))


def by_address(what: str, most: int) -> Callable[[View], View]:
    """Counts what is sent in vain, and links that lead nowhere."""

    def decorate(view: View) -> View:
        @wraps(view)
        def respond(request: HttpRequest, **arguments: Any) -> HttpResponse:
            limit = Limit(f"{what} from {address_of(request)}", most)
            try:
                tries.count(limit)
            except TooManyTriesError as error:
                return refused(render(request, "429.html", {"advice": error.problems[0].remedy}), error)
            response = view(request, **arguments)
            if response.status_code == 302 or (response.status_code == 200 and request.method != "POST"):
                tries.take_back(limit)
            return response

        return respond

    return decorate


def refused(response: HttpResponse, error: TooManyTriesError) -> HttpResponse:
    response.status_code, response["Retry-After"] = 429, error.seconds
    return response
