"""The demo's organisations and made-up people, registered through the same verbs as real ones."""

from dataclasses import dataclass, replace
from datetime import timedelta

from admin.demo.federation import Federation
from vho.actors import COMMAND, Role
from vho.attributes.catalogue import ENTITLEMENT
from vho.attributes.policy import Effect, Rule
from vho.federation import rules
from vho.people import credentials, documents, lifecycle, links, organisations, passwords, roles
from vho.people.accounts import Account
from vho.people.details import Details
from vho.people.organisations import Profile
from vho.phrases import Phrase, _
from vho.runtime import Runtime
from vho.work import Work

PASSWORD = "made-up demo password"  # noqa: S105
READER = "urn:example:university:library:reader"
LOGINS: dict[str, Phrase] = {
    "anna": _("A guest student of Example University"),
    "marton": _("Manages the people of Example University"),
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


@dataclass(frozen=True)
class Cast:
    activation_url: str


def populate(runtime: Runtime, federation: Federation) -> Cast:
    password = passwords.hash_of(runtime.settings, PASSWORD)

    def add(work: Work, username: str, slug: str, details: Details, *, activated: bool = True) -> Account:
        account = lifecycle.register(work, organisations.find(work, slug), username, details)
        if activated:
            credentials.set_password(work, account, password)
            credentials.accept_terms(work, account, documents.current(work, documents.Kind.TERMS).version)
        return account

    last_year = runtime.clock() - timedelta(days=380)
    with replace(runtime, clock=lambda: last_year).writing(COMMAND) as work:
        for slug, profile in ORGANISATIONS.items():
            organisations.add(work, slug, profile)
        add(work, "jean", "university", _guest("Jean", "Exemple", "jean@mail.example", "student"))

    with runtime.writing(COMMAND) as work:
        anna = _guest("Anna", "Beispiel", "anna@university.example", "student")
        add(work, "anna", "university", replace(anna, attributes={ENTITLEMENT: [READER]}))
        rules.add(work, Rule(Effect.ALLOW, ENTITLEMENT, federation.services["library"].entity_id, values=(READER,)))
        marton = add(work, "marton", "university", _local("Márton", "Minta", "marton@university.example"))
        roles.grant(work, marton, Role.MANAGER, organisations.find(work, "university"))
        roles.grant(
            work, add(work, "olga", "museum", _local("Olga", "Próba", "olga@museum.example")), Role.OPERATOR, None
        )
        visitor = _guest("Ewa", "Przykład", "ewa@mail.example", "faculty")
        add(work, "ewa", "university", replace(visitor, expires=str(work.today + timedelta(days=12))))
        lifecycle.suspend(work, add(work, "sam", "university", _guest("Sam", "O’Sample", "", "affiliate")))
        add(work, "gyozo", "museum", _local("Győző", "Példás", "gyozo@museum.example"))
        newcomer = add(
            work, "lucia", "university", _guest("Lucía", "Ejemplo", "lucia@mail.example", "student"), activated=False
        )
        return Cast(links.issue(work, newcomer).url)


def _guest(given_name: str, surname: str, mail: str, affiliation: str) -> Details:
    return Details(given_name=given_name, surname=surname, mail=mail, affiliations=[affiliation], language="en")


def _local(given_name: str, surname: str, mail: str) -> Details:
    return replace(_guest(given_name, surname, mail, "staff"), language="hu")
