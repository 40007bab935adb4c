"""IdP discovery for administrators: our own list, or a central service (IdP Discovery Protocol 2.4)."""

from datetime import timedelta
from urllib.parse import quote, unquote, urlencode

from flask import render_template, request

from admin.web.common.fields import SearchForm
from vho.core.i18n import Texts, in_language
from vho.core.settings import Settings
from vho.core.work import Work
from vho.federation import discovery
from vho.federation.rows import folded
from vho.people.administrators import federated
from vho.people.organisations import organisations
from vho.protocols.admin_auth import providers
from vho.protocols.saml import own_entities
from vho.web import cookies, current

COOKIE = "admin-institution"
REMEMBERED = timedelta(days=365)
SHOWN = 12


def remember(entity_id: str) -> None:
    cookies.write(COOKIE, quote(entity_id, safe=""), REMEMBERED)


def has_choices(work: Work) -> bool:
    return federated.is_possible(work) or providers.find_external(work, _last_choice()) is not None


def central_service_url(settings: Settings, service: str) -> str:
    address = service.partition("#")[0].rstrip("?&")
    query = {"entityID": own_entities.admin_entity_id(settings), "return": own_entities.admin_login_url(settings)}
    return address + ("&" if "?" in address else "?") + urlencode(query)


def page(work: Work, carried: dict[str, str]) -> str:
    """Every link and the search form keep the parameters in `carried`."""
    form, last = SearchForm(request.args), _last_choice()
    found = discovery.search(work, form.q.data, limit=SHOWN + 1)
    has_more = len(found) > SHOWN
    listed = list(found.items())[:SHOWN]
    recent: dict[str, Texts] = {}
    if not form.q.data:
        # Without a search, a truncated list would be mistaken for the whole one.
        listed = [] if has_more else sorted((one for one in listed if one[0] != last), key=_by_name)
        if last == work.settings.idp_entity_id:
            recent = {last: work.settings.operator.service_name.model_dump()}
        elif provider := providers.find_external(work, last):
            recent = {last: provider.presentation.names}
    return render_template(
        "auth/discovery.html",
        form=form,
        recent=recent,
        listed=dict(listed),
        hosted=_hosted(work, form.q.data),
        has_more=has_more,
        carried=carried,
    )


def _hosted(work: Work, typed: str) -> list[str]:
    """The names of our own organisations. Their administrators look for those, not for this service's."""
    words = [word.rpartition("@")[2] for word in folded(typed).split()[: discovery.MAX_WORDS]]
    found = []
    for one in organisations.not_closed(work):
        text = folded(" ".join([one.name, one.name_hu or "", one.scope]))
        if all(word in text for word in words):
            found.append(one.name_in(current.language()))
    return sorted(found, key=folded)[:SHOWN] if words or len(found) <= SHOWN else []


def _last_choice() -> str:
    return unquote(cookies.read(COOKIE) or "")


def _by_name(institution: tuple[str, Texts]) -> str:
    return folded(in_language(institution[1], current.language()) or "")
