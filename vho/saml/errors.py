"""Why a SAML message or feed was refused. The class picks the page; the text, in English, is for operators."""

from vho.core.errors import Refusal


class SamlRefusal(Refusal):
    def __init__(self, reason: str) -> None:
        super().__init__(reason)


class Malformed(SamlRefusal):
    """Not the XML, encoding or certificate that was expected."""


class TooLarge(SamlRefusal):
    """Past a limit of size or depth."""


class BadSignature(SamlRefusal):
    """Missing where one is needed, wrong, or of a kind that we do not accept."""


class WrongDestination(SamlRefusal):
    """Addressed to somebody else."""


class OutOfDate(SamlRefusal):
    """Expired, or dated in the future."""


class UnregisteredConsumer(SamlRefusal):
    """The answer would go to an address that the service's metadata does not list."""


class WeakKey(SamlRefusal):
    """The peer has no key that is long enough."""


class NoCommonAlgorithm(SamlRefusal):
    """The peer's metadata lists only algorithms that we do not use."""


class BadFeed(SamlRefusal):
    """Metadata that cannot be used."""


class BadResponse(SamlRefusal):
    """A response that must not sign anybody in."""


class SignInFailed(SamlRefusal):
    """The identity provider answered with an error. `status` is the URI of its most specific code."""

    def __init__(self, reason: str, status: str = "") -> None:
        super().__init__(reason)
        self.status = status


def quoted(text: str | None) -> str:
    """A stranger's text, made fit for a refusal: short, and on one line of a log."""
    text = text or ""
    return repr(text if len(text) <= 256 else text[:256] + "…")
