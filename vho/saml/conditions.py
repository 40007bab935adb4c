"""Validates a verified assertion's bearer confirmation and Conditions (SAML Core 2.4.1 and 2.5)."""

from datetime import datetime

from vho.saml import constants
from vho.saml.errors import BadResponse, OutOfDate, SamlRefusal, WrongDestination, quoted
from vho.saml.rules import Rules
from vho.saml.xml import SAML, Element, attribute_of, local_name, only_child, text_of, time_of, write_time

# OneTimeUse and ProxyRestriction always hold, since we neither cache assertions nor forward them.
_UNDERSTOOD = (SAML + "AudienceRestriction", SAML + "OneTimeUse", SAML + "ProxyRestriction")


def confirm_bearer(subject: Element, *, consumer_url: str, request_id: str, now: datetime, rules: Rules) -> None:
    """One valid confirmation among several is enough."""
    refusal: SamlRefusal = BadResponse("The assertion has no bearer confirmation.")
    for confirmation in subject.iterchildren(SAML + "SubjectConfirmation"):
        if attribute_of(confirmation, "Method") == constants.BEARER:
            try:
                data = only_child(confirmation, SAML + "SubjectConfirmationData")
                return _confirm(data, consumer_url, request_id, now, rules)
            except SamlRefusal as error:
                refusal = error
    raise refusal


def _confirm(data: Element, consumer_url: str, request_id: str, now: datetime, rules: Rules) -> None:
    if (recipient := attribute_of(data, "Recipient")) != consumer_url:
        raise WrongDestination(f"The assertion's recipient is {quoted(recipient)}, not {consumer_url}.")
    if attribute_of(data, "InResponseTo") != request_id:
        raise BadResponse("The assertion does not answer the request that this sign-in began with.")
    _check_period(data, now, rules)
    if data.get("NotOnOrAfter") is None:
        raise BadResponse("The assertion's bearer confirmation has no NotOnOrAfter, so it would never expire.")


def check_conditions(assertion: Element, *, audience: str, now: datetime, rules: Rules) -> None:
    conditions = only_child(assertion, SAML + "Conditions")
    for condition in conditions.iterchildren("*"):
        if condition.tag not in _UNDERSTOOD:
            raise BadResponse(f"The assertion has a condition that we cannot judge: {quoted(local_name(condition))}.")
    restrictions = [
        [text_of(one).strip() for one in restriction.iterchildren(SAML + "Audience")]
        for restriction in conditions.iterchildren(SAML + "AudienceRestriction")
    ]
    for audiences in restrictions or [[]]:
        if audience not in audiences:
            raise BadResponse(f"The assertion's audience is {quoted(' '.join(audiences))}, not {audience}.")
    _check_period(conditions, now, rules)


def _check_period(element: Element, now: datetime, rules: Rules) -> None:
    begins, ends = time_of(element, "NotBefore"), time_of(element, "NotOnOrAfter")
    advice = f"and it is now {write_time(now)}. The identity provider's clock or ours may be wrong."
    if begins and now + rules.clock_skew < begins:
        raise OutOfDate(f"The assertion is valid only from {write_time(begins)}, {advice}")
    if ends and now - rules.clock_skew >= ends:
        raise OutOfDate(f"The assertion expired at {write_time(ends)}, {advice}")
