"""Our own metadata and keys, and how the federation's published copies differ from them."""

from itertools import groupby

from flask import Blueprint, render_template

from admin.web.common import gate
from vho.core.i18n import _
from vho.federation.keys import KeyStage, KeyUse
from vho.protocols.saml import own_entities
from vho.protocols.saml.registration import drift, key_rollover, metadata_gaps, published
from vho.protocols.saml.registration.drift_texts import DriftType
from vho.saml.security.credentials import fingerprint
from vho.web import current

pages = Blueprint("registration", __name__, url_prefix="/metadata")

USES = {KeyUse.SIGNING: _("Signing key"), KeyUse.ENCRYPTION: _("Encryption key")}
STAGES = {
    KeyStage.NEXT: ("info", _("Next key")),
    KeyStage.CURRENT: ("good", _("In use")),
    KeyStage.PREVIOUS: ("warn", _("Previous key")),
}


@pages.get("")
def index() -> str:
    published.refresh(current.runtime())
    with gate.reading() as work:
        documents = own_entities.identity_provider_metadata(work), own_entities.admin_metadata(work)
        entities = [
            (comparison, _grouped(comparison), xml.decode())
            for comparison, xml in zip(drift.compare(work), documents, strict=True)
        ]
        copies = [copy for copy in published.find(work) if copy.is_usable]
        keys = [
            (
                USES[KeyUse(key.use)],
                STAGES[KeyStage(key.stage)],
                fingerprint(key.public),
                key_rollover.sources_listing(key, copies),
            )
            for key in key_rollover.list_keys(work)
        ]
    gaps = metadata_gaps.find(work.settings)
    return render_template("federation/registration.html", entities=entities, keys=keys, gaps=gaps)


def _grouped(comparison: drift.Comparison) -> list[tuple[str | None, DriftType, list[str]]]:
    groups = groupby(comparison.differences, lambda difference: (difference.source, difference.kind))
    return [(source, kind, [difference.value for difference in alike]) for (source, kind), alike in groups]
