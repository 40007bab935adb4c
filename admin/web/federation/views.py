"""The operator's view of the federation. Its first page lists the services, each with what it would get."""

from flask import Blueprint, render_template, request

from admin.web.common import gate, paging
from admin.web.federation import health, local, registration, release_rules, service
from vho.core.actors import Right
from vho.core.i18n import _
from vho.federation import blocking, sources, store
from vho.federation import release_rules as federation_release_rules
from vho.people.organisations import organisations
from vho.protocols.saml import services
from vho.signon.release import preview as release_preview

pages = Blueprint("federation", __name__, url_prefix="/admin")
for topic in (service, local, release_rules, health, registration):
    pages.register_blueprint(topic.pages)

BLOCKED = "(blocked)"


@pages.before_request
def admit_operators() -> None:
    gate.actor().require_operator()


@pages.get("/services")
def index() -> str:
    words, kind = paging.search_words(), request.args.get("show", "")
    with gate.reading() as work:
        feeds, all_rules = sources.list_sources(work), federation_release_rules.list_rules(work)
        kinds = {"": _("All"), store.LOCAL: _("Local services"), BLOCKED: _("Blocked services")}
        matches = store.list_services(work, words)
        found = [one for one in matches if kind in ("", one.source) or (kind == BLOCKED and one.blocked)]
        page = paging.of(len(found))
        shown = found[page.offset : page.offset + page.limit]
        prospects = {
            entity_id: release_preview.attributes(work, services.from_metadata(work, provider), all_rules.values())
            for entity_id, provider in store.providers_of(work, shown).items()
        }
        blocks = set() if words or kind not in ("", BLOCKED) else set(blocking.blocked_entity_ids(work))
        return render_template(
            "federation/services.html",
            services=shown,
            prospects=prospects,
            paging=page,
            words=words,
            kind=kind,
            kinds=kinds | {source.name: source.name for source in feeds},
            local=store.LOCAL,
            places={place.id: place for place in organisations.open_to(work, Right.OPERATE)},
            ailing=[source.name for source in feeds if sources.state(work, source) is not sources.SourceState.OK],
            unlisted_blocks=sorted(blocks - {one.entity_id for one in matches}),
        )
