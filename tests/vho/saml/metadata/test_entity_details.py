"""What is read about a service for logout, identifiers and incidents."""

import pytest

from tests.support.metadata import CONSUMER, entity, sp_role
from vho.saml import constants
from vho.saml.metadata.feeds import read_entity
from vho.saml.rules import Rules


def service(*parts):
    return read_entity(entity(*parts), rules=Rules()).service


def test_an_unusable_logout_endpoint_is_left_out_and_spoils_nothing():
    listed = {
        constants.SOAP: "https://sp.example.org/soap",
        constants.HTTP_POST: "javascript:1",
        "urn:other": "https://a.example",
    }
    logouts = "".join(
        f'<SingleLogoutService xmlns="{constants.MD}" Binding="{binding}" Location="{location}"/>'
        for binding, location in listed.items()
    )
    assert [one.binding for one in service(sp_role(logouts + CONSUMER)).logout_endpoints] == [constants.SOAP]


@pytest.mark.parametrize(("values", "read"), [([" any "], "any"), (["any", "none"], None), (["mail"], None)])
def test_subject_id_req_has_one_known_value(values, read):
    tag = (
        f'<Extensions xmlns="{constants.MD}"><EntityAttributes xmlns="{constants.MDATTR}">'
        f'<Attribute xmlns="{constants.SAML}" Name="urn:oasis:names:tc:SAML:profiles:subject-id:req">'
        + "".join(f"<AttributeValue>{value}</AttributeValue>" for value in values)
        + "</Attribute></EntityAttributes></Extensions>"
    )
    assert service(tag, sp_role()).subject_id_requirement == read


def test_only_a_security_contact_counts_as_one():
    contacts = "".join(
        f'<ContactPerson xmlns="{constants.MD}" xmlns:r="http://refeds.org/metadata" contactType="other" '
        f'r:contactType="http://refeds.org/metadata/contactType/{kind}">'
        f"<EmailAddress>mailto:{kind}@example.org</EmailAddress></ContactPerson>"
        for kind in ("security", "billing")
    )
    assert service(sp_role(), contacts).security_contacts == ("security@example.org",)
