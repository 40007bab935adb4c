"""Our own entities: how the federation's copies differ from what we run, and the metadata that would mend that."""

from itertools import groupby

from flask import Blueprint, render_template

from admin.web import gate
from vho.keys import Stage, Use
from vho.phrases import _
from vho.saml.credentials import fingerprint
from vho.signon import drift, metadata_gaps, own_copies, own_entities, rollover
from vho.signon.drift_texts import Kind
from vho.web import current

pages = Blueprint("registration", __name__, url_prefix="/metadata")

USES = {Use.SIGNING: _("Signing key"), Use.ENCRYPTION: _("Encryption key")}
STAGES = {
    Stage.NEXT: ("info", _("Next key")),
    Stage.CURRENT: ("good", _("In use")),
    Stage.PREVIOUS: ("warn", _("Previous key")),
}


@pages.get("")
def index() -> str:
    own_copies.look_again(current.runtime())
    with gate.reading() as work:
        documents = own_entities.identity_provider_metadata(work), own_entities.admin_metadata(work)
        entities = [
            (comparison, _grouped(comparison), xml.decode())
            for comparison, xml in zip(drift.compare(work), documents, strict=True)
        ]
        copies = [copy for copy in own_copies.find(work) if copy.is_usable]
        held = [
            (USES[Use(key.use)], STAGES[Stage(key.stage)], fingerprint(key.public), rollover.showing(key, copies))
            for key in rollover.list_keys(work)
        ]
    gaps = metadata_gaps.find(work.settings)
    return render_template("federation/registration.html", entities=entities, keys=held, gaps=gaps)


def _grouped(comparison: drift.Comparison) -> list[tuple[str | None, Kind, list[str]]]:
    groups = groupby(comparison.differences, lambda difference: (difference.source, difference.kind))
    return [(source, kind, [difference.value for difference in alike]) for (source, kind), alike in groups]
