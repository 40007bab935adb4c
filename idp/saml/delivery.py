"""How our response reaches the service: in a form, or as an artifact (SAML Bindings 3.5 and 3.6)."""

from functools import lru_cache

from flask import redirect, render_template
from flask.typing import ResponseReturnValue
from markupsafe import escape

from vho.core.i18n import Language, in_language
from vho.protocols.saml import artifacts
from vho.protocols.saml.replies import Reply
from vho.saml import constants
from vho.web import current, headers


def deliver(reply: Reply) -> ResponseReturnValue:
    """Call it after the commit: no assertion leaves before its identifier and its audit row are stored."""
    if reply.request.consumer_binding == constants.HTTP_ARTIFACT:
        return redirect(artifacts.issue(current.runtime(), current.visitor(), reply), 303)
    headers.let_forms_leave()
    language = current.language()
    name = in_language(reply.service.provider.presentation.names, language)
    before, after = _frame(current.runtime().secret, language, name, reply.request.consumer_url, reply.is_success)
    fields = (f'<input type="hidden" name="{key}" value="{escape(text)}">' for key, text in reply.form_fields().items())
    return "".join((before, *fields, after))


@lru_cache(maxsize=256)
def _frame(_instance: object, _language: Language, name: str | None, consumer_url: str, is_success: bool) -> list[str]:
    """All but the fields depends on these arguments alone, and rendering it is a tenth of a sign-on."""
    page = render_template("saml/deliver.html", name=name, consumer_url=consumer_url, is_success=is_success)
    return page.split("<!-- fields -->")
