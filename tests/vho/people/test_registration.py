from collections import Counter
from datetime import UTC, date, datetime

import pytest

from tests.support.site import at_once
from vho.core.actors import COMMAND
from vho.core.errors import InvalidInput
from vho.core.stale import StaleForm
from vho.people.accounts.accounts import Status
from vho.people.lifecycle import lifecycle
from vho.people.lifecycle.details import Details
from vho.people.listing import listing


def test_names_are_kept_as_typed(site):
    for number, name in enumerate(["Nagy Anna Mária", "O'Brien", "van der Berg", "Sukarno", "Иванова", "李"]):
        assert site.person(f"guest{number}", given_name="", surname=name).name == name


@pytest.mark.postgres
def test_a_faulty_field_is_named_and_nothing_is_stored(site, clock):
    clock.now = datetime(2032, 2, 29, 12, tzinfo=UTC)
    site.organisation(affiliations=["affiliate"])
    before = site.stored()
    texts = ["given_name", "surname", "display_name", "mail", "language", "starts", "expires"]
    for field, typed in [
        *((field, odd) for field in texts for odd in ("a\0b", "a\x01b", "a\ud800b", "a\uffffb", "a" * 300)),
        *(("username", name) for name in ("a", "a" * 65, "ánna", "an na", "an@na", "..", "an\0na")),
        ("expires", "2032-02-28"),
        ("expires", "2033-03-01"),
        ("starts", "2033-03-01"),
        ("affiliations", ["student"]),
        ("affiliations", []),
    ]:
        with pytest.raises(InvalidInput) as refused:
            site.person(**{"mail": "anna@example.org", field: typed})
        assert list(refused.value.errors) == [field], ascii(typed)
    assert site.stored() == before
    assert site.person().expires_on == date(2033, 2, 28)


def test_two_organisations_may_register_one_address_but_not_one_username(site):
    site.person()
    assert site.person("anna2", "museum", mail="anna@example.org").mail == "anna@example.org"
    with pytest.raises(InvalidInput, match="username"):
        site.person("ANNA", "museum")


def test_an_address_is_verified_only_for_as_long_as_the_reason_holds(site, vho):
    def verified_by():
        return [row.mail_verified_by for row in site.rows("people")]

    site.organisation(mail_domains=["uni.example.org"])
    site.person()
    site.person("bela", mail="bela@UNI.example.org", mail_verified=None)
    site.person("cili", mail="cili@notuni.example.org", mail_verified=None)
    assert verified_by() == ["operator", "domain", None]
    vho("user", "set", "anna", "--mail", "new@example.org")
    vho("org", "set", "uni", "--mail-domain", "notuni.example.org")
    assert verified_by() == [None, None, "domain"]


def test_an_entitlement_prefix_covers_its_own_branch_only(site):
    site.organisation(entitlement_prefixes=["urn:example:uni"])
    assert site.person(attributes={"eduPersonEntitlement": ["urn:example:uni:library"]}).attributes
    with pytest.raises(InvalidInput, match="urn:example:uni"):
        site.person("bela", attributes={"eduPersonEntitlement": ["urn:example:university:library"]})


@pytest.mark.postgres
def test_lists_and_accounts_agree_on_status(site, clock, vho):
    clock.now = datetime(2031, 5, 1, 12, tzinfo=UTC)
    site.person("active", starts="2031-05-02", expires="2031-05-02")
    site.person("pending", password=None)
    site.person("scheduled", starts="2031-05-03")
    site.person("expired", expires="2031-05-01")
    site.person("suspended", expires="2031-05-01")
    vho("user", "suspend", "suspended")
    clock.advance(days=1)
    with site.runtime.reading(COMMAND) as work:
        for status in Status:
            found = listing.people(work, listing.PeopleQuery(status=status))
            assert [(account.username, account.status(work.today)) for account in found] == [(status, status)]


@pytest.mark.postgres
@pytest.mark.parametrize(
    ("quota", "usernames", "refusal"),
    [(None, ["anna"] * 6, "InvalidInput"), (1, [f"guest{number}" for number in range(6)], "QuotaReached")],
    ids=["one username", "the last place"],
)
def test_what_several_take_at_once_only_one_gets(site, quota, usernames, refusal):
    site.organisation(quota=quota)
    outcomes = at_once(site.person, usernames)
    assert Counter(type(outcome).__name__ for outcome in outcomes) == {"Account": 1, refusal: 5}
    assert len(site.rows("people")) == len(site.rows("username_reservations")) == 1


@pytest.mark.postgres
def test_of_simultaneous_edits_one_is_saved_and_the_others_are_told(site):
    account = site.person()

    def rename(surname):
        with site.runtime.writing(COMMAND) as work:
            return lifecycle.edit(work, account, Details(surname=surname)).surname

    saved = [one for one in at_once(rename, "ABCD") if not isinstance(one, StaleForm)]
    assert saved == [site.rows("people")[0].surname]
