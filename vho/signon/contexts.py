"""Authentication context classes, and matching a sign-in against those that a service accepts."""

from collections.abc import Sequence
from dataclasses import dataclass

MFA = "https://refeds.org/profile/mfa"
SFA = "https://refeds.org/profile/sfa"
_OASIS = "urn:oasis:names:tc:SAML:2.0:ac:classes:"
# Plain HTTP is allowed only on loopback, so every password counts as sent over a protected transport.
PASSWORD = (_OASIS + "PasswordProtectedTransport", _OASIS + "Password")
UNSPECIFIED = _OASIS + "unspecified"

_STRONGEST_FIRST = (MFA, SFA, *PASSWORD, UNSPECIFIED)


@dataclass(frozen=True, slots=True)
class RequestedContext:
    classes: tuple[str, ...] = ()
    """Empty for any."""
    comparison: str = "exact"
    """exact, minimum, maximum or better, as SAML Core 3.3.2.2.1 defines them."""

    def choose(self, achieved: Sequence[str]) -> str | None:
        """The class to assert, or None if none is acceptable. `achieved` is strongest first."""
        # A service that did not ask for REFEDS SFA may not know it, so it is asserted only if nothing else fits.
        if not self.classes or self.comparison in ("minimum", "better"):
            return self._choose([one for one in achieved if one != SFA]) or self._choose(achieved)
        return self._choose(achieved)

    def _choose(self, achieved: Sequence[str]) -> str | None:
        if not achieved:
            return None
        if not self.classes:
            return achieved[0]
        assertable = [*achieved, UNSPECIFIED]
        if self.comparison == "exact":
            return next((wanted for wanted in self.classes if wanted in assertable), None)

        order = _by_strength(achieved)
        ranks = [order.index(wanted) for wanted in self.classes if wanted in order]
        if not ranks:
            return None
        if self.comparison == "maximum":
            return next((one for one in assertable if order.index(one) >= min(ranks)), None)
        best = order.index(achieved[0])
        if self.comparison == "minimum":
            return achieved[0] if best <= max(ranks) else None
        # "Better than any one" can be read in two ways; beating all of them satisfies both.
        return achieved[0] if len(ranks) == len(self.classes) and best < min(ranks) else None


def _by_strength(achieved: Sequence[str]) -> list[str]:
    """A known class counts as stronger than what was achieved, unless an achieved one is known to beat it."""
    if set(achieved) <= set(_STRONGEST_FIRST):
        return list(_STRONGEST_FIRST)
    top = next((rank for rank, known in enumerate(_STRONGEST_FIRST) if known in achieved), len(_STRONGEST_FIRST) - 1)
    return [*_STRONGEST_FIRST[:top], *achieved, *(known for known in _STRONGEST_FIRST[top:] if known not in achieved)]
