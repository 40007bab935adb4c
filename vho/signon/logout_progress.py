"""What the person is shown of their logout."""

from collections.abc import Sequence
from dataclasses import dataclass

from vho.saml.entities import Texts
from vho.signon import disclosures, logouts, sessions
from vho.signon.logouts import TO_VISIT, State
from vho.work import Work


@dataclass(frozen=True, slots=True)
class Progress:
    services: Sequence[tuple[Texts, State]] = ()
    goes_on: bool = False
    asker: Texts | None = None
    """The name of the service that still waits for our answer."""

    @property
    def has_failures(self) -> bool:
        return any(state not in (State.CONFIRMED, *TO_VISIT) for _names, state in self.services)


def look(work: Work, cookie: str | None) -> Progress:
    browser_hash = sessions.browser_hash(work, cookie)
    logouts.note_return(work, browser_hash)
    logout = logouts.by_browser(work, browser_hash)
    if logout is None:
        return Progress()
    outcomes, asker = logout.outcomes(browser_hash), logout.asker
    names = disclosures.names_of(work, [*outcomes, *([asker.service] if asker else [])])
    return Progress(
        [(names[service], state) for service, state in outcomes.items()],
        bool(logout.to_visit(browser_hash)),
        names[asker.service] if asker else None,
    )
