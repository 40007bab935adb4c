"""The demo's organisations and made-up people, registered through the same verbs as real ones."""

from dataclasses import dataclass, replace
from datetime import timedelta

from admin.demo import history
from admin.demo.federation import Federation
from admin.demo.home import MANAGER_ENTITLEMENT
from vho.attributes.catalogue import ENTITLEMENT
from vho.core.actors import COMMAND, Role
from vho.core.i18n import Phrase, _
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.models.cohorts import Cohort
from vho.people.accounts.accounts import Account
from vho.people.activation import letters, links
from vho.people.administrators import mappings
from vho.people.cohorts import cohorts
from vho.people.credentials import credentials, passwords
from vho.people.credentials.passwords import PasswordHash
from vho.people.groups import groups
from vho.people.lifecycle import account_requests, lifecycle, test_accounts
from vho.people.lifecycle.details import Details
from vho.people.organisations import organisations, public_page
from vho.people.organisations.organisations import Profile
from vho.people.roles import roles

PASSWORD = "made-up demo password"  # noqa: S105
READER = "urn:example:university:library:reader"
LOGINS: dict[str, Phrase] = {
    "anna": _("A guest student of Example University"),
    "marton": _("Manages the people of Example University"),
    "hedi": _("The help desk of Example University"),
    "olga": _("The operator, who sees every organisation"),
}

ORGANISATIONS = {
    "university": Profile(
        name="Example University",
        name_hu="Példa Egyetem",
        scope="university.vho.example.org",
        mail_domains=["university.example"],
        entitlement_prefixes=["urn:example:university"],
        help_mail="international@university.example",
    ),
    "museum": Profile(
        name="Example Museum",
        name_hu="Példa Múzeum",
        scope="museum.vho.example.org",
        mail_domains=["museum.example"],
        affiliations=["staff", "affiliate", "library-walk-in"],
    ),
}

RESEARCHERS = {
    "ingrid": ("Ingrid", "Exempel", "university", 26),
    "tiago": ("Tiago", "Exemplo", "university", 45),
    "aino": ("Aino", "Esimerkki", "museum", 31),
    "daan": ("Daan", "Voorbeeld", "museum", 200),
}
"""Their names, their organisation, and the days that their accounts have left."""

UNIVERSITY_PAGE = public_page.PublicPage(
    help_mail="international@university.example",
    provenance_en="The international office registers guests from their learning agreements.",
    provenance_hu="A vendégeket a nemzetközi iroda regisztrálja a tanulmányi megállapodás alapján.",
)


@dataclass(frozen=True)
class Activations:
    """How to activate the two accounts that the guide offers."""

    activation_url: str
    letter_code: str


def populate(runtime: Runtime, federation: Federation) -> Activations:
    """Backdates some of the data, so that accounts have expired and reminders are due."""
    password = passwords.hash_of(runtime.settings, PASSWORD)
    with history.backdated(runtime, 380).writing(COMMAND) as work:
        for slug, profile in ORGANISATIONS.items():
            organisations.add(work, slug, profile)
        _add(work, "jean", _details("Jean", "Exemple", "jean@mail.example", "student"), password)
    with history.backdated(runtime, 108).writing(COMMAND) as work:
        _autumn_cohort(work, federation, password)
        for username, (given_name, surname, slug, days_left) in RESEARCHERS.items():
            details = _details(given_name, surname, f"{username}@mail.example", "affiliate")
            last_day = work.today + timedelta(days=108 + days_left)
            _add(work, username, replace(details, expires=str(last_day)), password, slug=slug)
    # Anna is left out, so that whoever tries the demo as her meets the consent page.
    history.make(runtime, federation, ["jean", "luca", "ewa", *RESEARCHERS])
    with runtime.writing(COMMAND) as work:
        _administrators(work, federation, password)
        lifecycle.suspend(work, _add(work, "sam", _details("Sam", "O’Sample", "", "affiliate"), password))
        gyozo = replace(_details("Győző", "Példás", "gyozo@museum.example", "staff"), language="hu")
        _add(work, "gyozo", gyozo, password, slug="museum")
        tester = _add(work, "wiki.test", _details("Wiki", "Tester", "", "affiliate"), password)
        test_accounts.mark(work, tester, "Márton Minta", [federation.services["wiki"].entity_id])
        return _newcomers(work)


def _autumn_cohort(work: Work, federation: Federation, password: PasswordHash) -> None:
    readers = groups.add(work, organisations.find(work, "university"), "Library readers")
    groups.bind(work, readers, ENTITLEMENT, READER, federation.services["library"].entity_id)
    cohort = _cohort(work, "Erasmus, autumn", 120, readers.id)
    _add(work, "anna", _details("Anna", "Beispiel", "anna@university.example", "student"), password, cohort)
    _add(work, "luca", _details("Luca", "Esempio", "luca@mail.example", "student"), password, cohort)
    ewa = _add(work, "ewa", _details("Ewa", "Przykład", "ewa@mail.example", "student"), password, cohort)
    until = str(cohort.ends_on + timedelta(days=60))
    account_requests.ask(
        work, ewa, account_requests.RequestType.EXTENSION, until=until, note="I am staying on to finish my thesis."
    )


def _administrators(work: Work, federation: Federation, password: PasswordHash) -> None:
    university = organisations.find(work, "university")
    public_page.publish(work, university, UNIVERSITY_PAGE)
    marton = _add(work, "marton", _details("Márton", "Minta", "marton@university.example", "staff"), password)
    roles.grant(work, marton, Role.MANAGER, university)
    hedi = _add(work, "hedi", _details("Hédi", "Kitalált", "hedi@university.example", "staff"), password)
    roles.grant(work, hedi, Role.HELPDESK, university)
    olga = _add(work, "olga", _details("Olga", "Próba", "olga@museum.example", "staff"), password, slug="museum")
    roles.grant(work, olga, Role.OPERATOR, None)
    mappings.add(work, Role.MANAGER, university, entitlement=MANAGER_ENTITLEMENT, idp=federation.home.entity_id)


def _newcomers(work: Work) -> Activations:
    cohort = _cohort(work, "Erasmus, spring", 180)
    lucia = _add(work, "lucia", _details("Lucía", "Ejemplo", "lucia@mail.example", "student"), None, cohort)
    mei = _add(work, "mei", _details("Mei", "Lizi", "", "student"), None, cohort)
    links.send(work, _add(work, "jonas", _details("Jonas", "Eksempel", "jonas@mail.example", "student"), None, cohort))
    return Activations(links.issue(work, lucia).url, letters.issue(work, mei).code)


def _cohort(work: Work, name: str, days: int, *group_ids: int) -> Cohort:
    ends = str(work.today + timedelta(days=days))
    new = cohorts.CohortDetails(name, "Sára Sablon", "sara@university.example", "en", "", ends, ["student"], group_ids)
    return cohorts.add(work, organisations.find(work, "university"), new)


def _add(
    work: Work,
    username: str,
    details: Details,
    password: PasswordHash | None,
    cohort: Cohort | None = None,
    *,
    slug: str = "university",
) -> Account:
    account = lifecycle.register(work, organisations.find(work, slug), username, details, cohort=cohort)
    if password:
        account = credentials.set_password(work, account, password)
        credentials.accept_terms(work, account)
    return account


def _details(given_name: str, surname: str, mail: str, affiliation: str) -> Details:
    """With no language, since a recorded one would win over the visitor's browser."""
    return Details(given_name=given_name, surname=surname, mail=mail, affiliations=[affiliation])
