"""The blueprint `account`: one nested blueprint for each topic, and the navigation between them."""

from flask import request, url_for

from idp.account import account_requests, activity, address, factors, gate, overview, settings
from vho.core.i18n import Phrase, _
from vho.people.mfa.reauthentication import ReauthenticationRequired
from vho.web import qr_codes

SECTIONS = (
    (_("Your details"), "account.page", {"account", "account.address", "account.language"}),
    (_("Password"), "account.password.form", {"account.password"}),
    (_("Second factors"), "account.factors.index", {"account.factors"}),
    (_("Sessions"), "account.sessions.index", {"account.sessions"}),
    (_("Services"), "account.services.index", {"account.services"}),
    (_("Extend or delete"), "account.wishes.index", {"account.wishes"}),
)
"""Label, first page, and the blueprints that belong to it."""


def _sections() -> list[tuple[Phrase, str, bool]]:
    return [(label, url_for(endpoint), request.blueprint in blueprints) for label, endpoint, blueprints in SECTIONS]


pages = overview.pages
details = (address.pages, factors.pages, settings.language_pages, settings.password_pages)
for topic in (*details, activity.service_pages, activity.session_pages, account_requests.pages):
    pages.register_blueprint(topic)
pages.register_error_handler(gate.NotSignedIn, gate.ask_to_sign_in)
pages.register_error_handler(ReauthenticationRequired, gate.ask_to_sign_in)
pages.add_app_template_filter(qr_codes.data_uri, "qr_code")
pages.context_processor(lambda: {"sections": _sections})
