"""What the person is shown of their logout."""

from collections.abc import Sequence
from dataclasses import dataclass

from vho.core.i18n import Texts
from vho.core.work import Work
from vho.protocols.saml import services
from vho.protocols.saml.logout import state as logout_state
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
        return any(state not in (LogoutState.CONFIRMED, *TO_VISIT) for _names, state in self.services)


def look(work: Work, cookie: str | None) -> LogoutProgress:
    browser_hash = sessions.browser_hash(work, cookie)
    logout_state.note_return(work, browser_hash)
    logout = logout_state.by_browser(work, browser_hash)
    if logout is None:
        return LogoutProgress()
    outcomes, asker = logout.outcomes(browser_hash), logout.asker
    names = services.names_of(work, [*outcomes, *([asker.service] if asker else [])])
    return LogoutProgress(
        [(names[service], state) for service, state in outcomes.items()],
        bool(logout.to_visit(browser_hash)),
        names[asker.service] if asker else None,
    )
