"""The start page, help, terms of use and privacy notice."""

from flask import Blueprint, render_template

from idp import session_cookie
from vho.core.i18n import Phrase, _
from vho.people.organisations import documents
from vho.web import current

pages = Blueprint("about", __name__)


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
