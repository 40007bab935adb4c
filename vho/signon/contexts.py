"""Matching how a person signed in against what the service asked for (SAML Core 3.3.2.2.1)."""

from collections.abc import Sequence

from vho.saml import constants
from vho.saml.authn_requests import AuthnRequest

_STRONGEST_FIRST = (
    constants.REFEDS_MFA,
    constants.REFEDS_SFA,
    constants.PASSWORD_PROTECTED_TRANSPORT,
    constants.PASSWORD,
    constants.UNSPECIFIED_CONTEXT,
)


def choose_context(request: AuthnRequest, achieved: Sequence[str]) -> str | None:
    """The class to assert, or None for NoAuthnContext. `achieved` is strongest first."""
    # A service that did not ask for REFEDS SFA may not know it, so it is said only where the usual class will not do.
    if not request.context_classes or request.context_comparison in ("minimum", "better"):
        usual = [one for one in achieved if one != constants.REFEDS_SFA]
        return _choose(request, usual) or _choose(request, achieved)
    return _choose(request, achieved)


def _choose(request: AuthnRequest, achieved: Sequence[str]) -> str | None:
    if not achieved:
        return None
    if not request.context_classes:
        return achieved[0]
    true_of_it = [*achieved, constants.UNSPECIFIED_CONTEXT]
    if request.context_comparison == "exact":
        return next((wanted for wanted in request.context_classes if wanted in true_of_it), None)

    order = _by_strength(achieved)
    places = [order.index(wanted) for wanted in request.context_classes if wanted in order]
    if not places:
        return None
    if request.context_comparison == "maximum":
        return next((one for one in true_of_it if order.index(one) >= min(places)), None)
    best = order.index(achieved[0])
    if request.context_comparison == "minimum":
        return achieved[0] if best <= max(places) else None
    # "Better than any one" can be read in two ways; beating all of them satisfies both.
    return achieved[0] if len(places) == len(request.context_classes) and best < min(places) else None


def _by_strength(achieved: Sequence[str]) -> list[str]:
    """A known class counts as stronger than what was achieved, unless an achieved one is known to beat it."""
    if set(achieved) <= set(_STRONGEST_FIRST):
        return list(_STRONGEST_FIRST)
    top = next((place for place, known in enumerate(_STRONGEST_FIRST) if known in achieved), len(_STRONGEST_FIRST) - 1)
    return [*_STRONGEST_FIRST[:top], *achieved, *(known for known in _STRONGEST_FIRST[top:] if known not in achieved)]
