"""The progress of a logout, for the sign-out page."""

from collections.abc import Sequence
from dataclasses import dataclass

from vho.core.i18n import Texts
from vho.core.work import Work
from vho.protocols.saml import services
from vho.protocols.saml.logout import state
from vho.protocols.saml.logout.state import TO_VISIT, LogoutState
from vho.signon import sessions


@dataclass(frozen=True, slots=True)
class LogoutProgress:
    services: Sequence[tuple[Texts, LogoutState]] = ()
    goes_on: bool = False
    asker: Texts | None = None
    """The name of the service that still waits for our answer."""

    @property
    def has_failures(self) -> bool:
        return any(result not in (LogoutState.CONFIRMED, *TO_VISIT) for _names, result in self.services)


def of_browser(work: Work, cookie: str | None) -> LogoutProgress:
    """For the sign-out page, to which the browser returns between visits."""
    browser_hash = sessions.browser_hash(work, cookie)
    state.note_return(work, browser_hash)
    logout = state.by_browser(work, browser_hash)
    if logout is None:
        return LogoutProgress()
    outcomes, asker = logout.outcomes(browser_hash), logout.initiator
    names = services.names_of(work, [*outcomes, *([asker.service] if asker else [])])
    results = [(names[service], result) for service, result in outcomes.items()]
    return LogoutProgress(results, bool(logout.to_visit(browser_hash)), names[asker.service] if asker else None)
