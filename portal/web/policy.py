"""The Content-Security-Policy of every answer: nothing but the portal's own files, and no script or style in a page."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

# Plotly adds an empty style element, and then fills it through the browser's own interface.
_EMPTY = "'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU='"
DIRECTIVES = {
    "default-src": "'none'",
    "script-src": "'self'",
    "style-src": f"'self' {_EMPTY}",
    "img-src": "'self' data:",
    "connect-src": "'self'",
    "manifest-src": "'self'",
    "worker-src": "'self'",
    "form-action": "'self'",
    "base-uri": "'none'",
    "frame-ancestors": "'none'",
}
HEADER = "Content-Security-Policy"
POLICY = "; ".join(f"{name} {sources}" for name, sources in DIRECTIVES.items())


def content_policy(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    def respond(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        # A browser shows a PDF through a viewer of its own, which the policy would block.
        if response.get("Content-Type") != "application/pdf":
            response.headers.setdefault(HEADER, POLICY)
        return response

    return respond
