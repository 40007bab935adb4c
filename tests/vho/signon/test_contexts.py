import pytest

from vho.saml.constants import PASSWORD, UNSPECIFIED_CONTEXT
from vho.saml.constants import PASSWORD_PROTECTED_TRANSPORT as PROTECTED
from vho.saml.constants import REFEDS_MFA as MFA
from vho.signon.contexts import RequestedContext

UNKNOWN = "urn:example:retina"


def choose(comparison, wanted, achieved):
    return RequestedContext(tuple(wanted), comparison).choose(achieved)


@pytest.mark.parametrize(
    ("comparison", "wanted", "chosen"),
    [
        ("exact", [], PROTECTED),
        ("exact", [MFA, PASSWORD, PROTECTED], PASSWORD),
        ("exact", [UNSPECIFIED_CONTEXT], UNSPECIFIED_CONTEXT),
        ("exact", [MFA, UNKNOWN], None),
        ("minimum", [PASSWORD], PROTECTED),
        ("minimum", [MFA, PROTECTED], PROTECTED),
        ("minimum", [MFA], None),
        ("minimum", [UNKNOWN], None),
        ("maximum", [PASSWORD], PASSWORD),
        ("maximum", [PASSWORD, MFA], PROTECTED),
        ("maximum", [UNKNOWN], None),
        ("better", [PASSWORD], PROTECTED),
        ("better", [UNSPECIFIED_CONTEXT], PROTECTED),
        ("better", [PASSWORD, PROTECTED], None),
        ("better", [PASSWORD, UNKNOWN], None),
    ],
)
def test_a_password_over_tls_meets_what_it_should(comparison, wanted, chosen):
    assert choose(comparison, wanted, (PROTECTED, PASSWORD)) == chosen


def test_strength_is_known_also_for_classes_that_were_not_achieved():
    assert choose("minimum", [PROTECTED], (PASSWORD,)) is None
    assert choose("minimum", [PASSWORD], (MFA,)) == MFA
    assert choose("minimum", [MFA], (UNKNOWN, PASSWORD)) is None
