"""Interprets bind responses, with the password policy control and Active Directory's sub-codes."""

import re
from typing import Any

from ldap3.core import results
from ldap3.utils import asn1

from vho.ldap.verdicts import Cause, Verdict

PASSWORD_POLICY = "1.3.6.1.4.1.42.2.27.8.5.1"  # noqa: S105
"""The control of draft-behera-ldap-password-policy, which OpenLDAP and 389 Directory Server answer."""
POLICY_ERRORS = {
    0: Verdict(True, Cause.PASSWORD_EXPIRED),
    1: Verdict(False, Cause.LOCKED),
    # This one comes with a bind that succeeds.
    2: Verdict(True, Cause.MUST_CHANGE),
}
ACTIVE_DIRECTORY_SUB_CODES = {
    "530": Verdict(True, Cause.RESTRICTED),
    "531": Verdict(True, Cause.RESTRICTED),
    "532": Verdict(True, Cause.PASSWORD_EXPIRED),
    "533": Verdict(True, Cause.DISABLED),
    "701": Verdict(True, Cause.EXPIRED),
    "773": Verdict(True, Cause.MUST_CHANGE),
    "775": Verdict(False, Cause.LOCKED),
}
RESULTS = {
    results.RESULT_SUCCESS: Verdict(True),
    results.RESULT_INVALID_CREDENTIALS: Verdict(False),
    results.RESULT_INAPPROPRIATE_AUTHENTICATION: Verdict(False),
    results.RESULT_NO_SUCH_OBJECT: Verdict(False),
    # 389 Directory Server returns these two for a locked or inactivated account.
    results.RESULT_CONSTRAINT_VIOLATION: Verdict(False, Cause.LOCKED),
    results.RESULT_UNWILLING_TO_PERFORM: Verdict(False, Cause.LOCKED),
}


def verdict_of(result: dict[str, Any]) -> Verdict | None:
    """None if the result is a server error, which says nothing about the password."""
    if result["result"] not in RESULTS:
        return None
    sub_code = re.search(r"AcceptSecurityContext error, data (\w+)", result["message"] or "")
    if sub_code and sub_code[1] in ACTIVE_DIRECTORY_SUB_CODES:
        return ACTIVE_DIRECTORY_SUB_CODES[sub_code[1]]
    return POLICY_ERRORS.get(_policy_error(result), RESULTS[result["result"]])


def _policy_error(result: dict[str, Any]) -> int:
    """The control holds SEQUENCE { warning [0] OPTIONAL, error [1] ENUMERATED OPTIONAL }. Without an error, -1."""
    value = (result.get("controls") or {}).get(PASSWORD_POLICY, {}).get("value")
    if not value:
        return -1
    ber: Any = asn1
    [(*_, parts)] = ber.decode_sequence(value, 0, len(value), {0: ber.decode_octet_string, 1: ber.decode_integer})
    return next((int(content) for *_, tag, content in parts if tag == 1), -1)
