"""The security headers of every response."""

from flask import Response, g, request

from vho.web import appearance, current

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "base-uri 'none'; frame-ancestors 'none'"
)
IMAGE_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'; sandbox"
"""An SVG logo that is opened as a page keeps its styles, but runs no script and has no origin."""
FIXED = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    # URLs hold one-time tokens. strict-origin keeps the Origin header, which some services check on our POST.
    "Referrer-Policy": "strict-origin",
}


def allow_external_forms() -> None:
    """Omits CSP form-action for a form that leads to another site, since Chromium applies it to redirects too."""
    g.forms_leave = True


def protect(response: Response) -> Response:
    endpoint, headers = request.endpoint, response.headers
    policy = POLICY if g.get("forms_leave") else f"{POLICY}; form-action 'self'"
    if endpoint == appearance.FOLDER and response.status_code == 200:
        policy = IMAGE_POLICY
    elif endpoint != "static" or response.status_code >= 400:
        headers["Cache-Control"] = "no-store"
    for name, value in FIXED.items():
        headers.add(name, value)
    headers.add("Content-Security-Policy", policy)
    if current.runtime().settings.is_https:
        headers.add("Strict-Transport-Security", "max-age=31536000")
    return response
