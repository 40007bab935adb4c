"""The start page, help, terms of use, privacy notice, and each organisation's public page."""

from flask import Blueprint, render_template

from idp import session_cookie
from vho.core.i18n import Phrase, _
from vho.people.organisations import documents, organisations
from vho.web import current

pages = Blueprint("about", __name__)
organisation_pages = Blueprint("public_pages", __name__)


@pages.get("/")
def start() -> str:
    return render_template("public/start.html", can_sign_out=session_cookie.can_sign_out())


@pages.get("/help")
def help_page() -> str:
    return render_template("public/help.html")


@pages.get("/terms")
def terms() -> str:
    return _document(documents.DocumentType.TERMS, _("Terms of use"))


@pages.get("/privacy")
def privacy() -> str:
    return _document(documents.DocumentType.PRIVACY, _("Privacy notice"))


def _document(kind: documents.DocumentType, title: Phrase) -> str:
    with current.runtime().reading() as work:
        return render_template("public/document.html", heading=title, document=documents.current(work, kind))


@organisation_pages.get("/organisations/<slug>")
def organisation(slug: str) -> str:
    """An organisation's help contact, the source of its data (HREF 1.2), and its privacy notice."""
    with current.runtime().reading() as work:
        return render_template("public/organisation.html", organisation=organisations.find_public(work, slug))
