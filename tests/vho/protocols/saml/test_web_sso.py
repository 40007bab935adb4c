import json

from tests.support.site import go_through
from vho.saml import constants
from vho.signon import pending


def test_a_pending_sign_in_that_an_earlier_release_stored_is_answered(site):
    site.person()
    wiki = site.service()
    stored = {
        "id": "_earlier",
        "service": wiki.entity_id,
        "consumer_url": f"{wiki.entity_id}/acs",
        "relay_state": "/page",
        "force_authn": False,
        "is_passive": False,
        "name_id_format": "urn:oasis:names:tc:SAML:2.0:nameid-format:transient",
        "attribute_set_index": None,
        "context_comparison": "exact",
        "context_classes": [],
        "subject": None,
        "failure": None,
        "consumer_binding": "urn:oasis:names:tc:SAML:2.0:bindings:HTTP-POST",
    }
    with site.runtime.writing() as work:
        token = pending.begin(work, wiki.entity_id, json.dumps(stored))
    page = go_through(site.visitor().get(f"{site.url}/sign-in/{token}"))
    received = wiki.receive(page)
    assert (received.status, received.name_id_format) == (["Success"], constants.TRANSIENT)
    assert b'InResponseTo="_earlier"' in received.xml
    assert page.form_fields["RelayState"] == "/page"
