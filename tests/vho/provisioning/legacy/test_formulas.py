import json
import re

import pytest

from vho.core.actors import COMMAND
from vho.core.errors import Refusal
from vho.people.identifiers import identifiers
from vho.people.identifiers.identifiers import IdentifierType
from vho.people.identifiers.legacy_algorithms import AlgorithmOptions, LegacyAlgorithm, compute
from vho.provisioning.legacy import formulas

SHIB = {"salt": bytes(range(16)), "source": "at1-Data", "service": "https://sp.example.org/sp"}
SSP = {"salt": b"secretsalt", "source": "user2@example.org", "service": "joe"}
SCOPED = {"salt": b"secretsalt", "source": "u=se-r2", "service": "urn:sp", "scope": "ex-ample.org"}
# From the tests of Shibboleth and SimpleSAMLphp, or computed apart from this code.
VECTORS = [
    ("shibboleth", {}, SHIB, "Vl6z6K70iLc4AuBoNeb59Dj1rGw="),
    ("shibboleth", {"encoding": "base32"}, SHIB, "KZPLH2FO6SELOOAC4BUDLZXZ6Q4PLLDM"),
    ("shibboleth", {}, SHIB | {"salt": b"thisisaspecialsalt"}, "kLyH1uEvYigEvg1ZLh/QXeW1VAs="),
    (
        "shibboleth",
        {"encoding": "base32", "hash": "sha256"},
        SHIB,
        "JUBFLXXP3NLVBWRI34STYBDWRH2FF34IC6P6E6FMBDD76W6ZFLHQ====",
    ),
    (
        "core:TargetedID",
        {"idp": "", "idp_set": "", "service_set": ""},
        SSP | {"service": ""},
        "c1ae2c2ef77b73f7c47b700e42617117b6ec4adc",
    ),
    ("core:TargetedID", {}, SSP, "c6c07242113f0e83445fa84da2f71279d4f5c0bf"),
    ("saml:PersistentNameID", {}, SSP, "250422f55a78d31c4500fabc3954b0e356aa1404"),
    ("saml:PersistentNameID", {}, SSP | {"source": "győző"}, "123f3d480fa5857d254e3996f91e9b4646fc847a"),
    ("saml:PairwiseID", {}, SCOPED, "c22d58bebef42e50e203d0e932ae4a7f560a51d494266990a5b5c73f34b1854e@ex-ample.org"),
    (
        "saml:SubjectID-hashed",
        {},
        SCOPED,
        "42738d01c2a66c449d010962e79da27c608c5244fd9ec311ed7c013517abf7ee@ex-ample.org",
    ),
    ("saml:SubjectID", {}, SCOPED | {"source": "U=se-r2"}, "u=se-r2@ex-ample.org"),
    ("source-value", {}, SCOPED | {"source": "U=se-r2"}, "U=se-r2@ex-ample.org"),
    ("salted-sha256", {}, SCOPED, "44afe56e5d0793e0ba6744b112301c5cba427a1ba52dad6de99ac8ffbacdddf0@ex-ample.org"),
    ("uniauth", {"hash": "sha256"}, SSP, "0172f7990d58e490f64495db59565268237ceceef2921aa68aed71f3c58d6a46"),
]
OLD = "Vl6z6K70iLc4AuBoNeb59Dj1rGw="
SHIBBOLETH = ["legacy", "add-formula", "shibboleth", "--salt-file", "-", "--encoded-salt", "--encoding"]
SALT = "AAECAwQFBgcICQoLDA0ODw==\r\n"


@pytest.mark.parametrize(("recipe", "options", "given", "expected"), VECTORS)
def test_vectors(recipe, options, given, expected):
    assert (
        compute(LegacyAlgorithm(recipe), AlgorithmOptions(**{"idp": "urn:example:src:id"} | options), **given)
        == expected
    )


@pytest.mark.postgres
def test_a_formula_serves_migrated_people_alone_and_its_values_outlive_it(site, vho, migrated):
    migrated("anna", "at1-Data")
    site.person("newcomer")
    service, wiki, library = site.service("sp"), site.service(), site.service("library")
    vho(*SHIBBOLETH, "base64", input=SALT)
    vho("legacy", "add-formula", "none", "--service", wiki.entity_id)
    vho(*SHIBBOLETH, "base32", "--service", library.entity_id, "--qualifier", service.entity_id, input=SALT)
    assert bytes(range(16)) not in site.rows("formulas")[0].sealed_salt
    received = service.sign_on(site.visitor())
    assert [received.name_id] == received.attributes["eduPersonTargetedID"] == [OLD]
    assert library.sign_on(site.visitor()).name_id == "KZPLH2FO6SELOOAC4BUDLZXZ6Q4PLLDM"
    wiki.sign_on(site.visitor())
    service.sign_on(site.visitor(), "newcomer")
    status = json.loads(vho("legacy", "status", "--json").output)
    assert (status["computed_identifiers"], status["new_identifiers_of_migrated_people"]) == (2, 1)
    assert sorted(row.origin for row in site.rows("identifiers")) == ["derived", "derived", "formula", "formula"]
    assert library.entity_id in vho("legacy", "status").output

    vho("legacy", "remove-formula", "name-id")
    assert service.sign_on(site.visitor()).name_id == OLD
    vho(*SHIBBOLETH, "base64", input=SALT)
    vho("user", "delete", "anna", "--yes")
    migrated("bela", "at1-Data")
    assert re.fullmatch("[A-Z2-7]{32}", service.sign_on(site.visitor(), "bela").name_id)


def test_two_values_are_sent_agreed_to_and_recorded_and_then_cost_no_statement(site, vho, migrated):
    migrated("anna", "at1-Data")
    site.person("bela")
    service, browsers, costs = site.service("sp"), {"anna": site.visitor(), "bela": site.visitor()}, []
    vho(*SHIBBOLETH, "base64", input=SALT)
    vho(*SHIBBOLETH, "base32", "--kind", "targeted-id", input=SALT)
    received = service.sign_on(browsers["anna"])
    both = [OLD, "KZPLH2FO6SELOOAC4BUDLZXZ6Q4PLLDM"]
    assert [received.name_id, *received.attributes["eduPersonTargetedID"]] == both
    assert [row.details["identifiers"][:2] for row in site.rows("audit") if "identifiers" in row.details] == [both]
    service.sign_on(browsers["bela"], "bela")
    for browser in browsers.values():
        with site.statements() as seen:
            service.receive(service.ask(browser))
        costs.append(len(seen))
    assert costs[0] == costs[1]


def test_a_changed_name_id_needs_consent_again_though_the_attribute_stays(site, vho, migrated, saved):
    migrated("anna")
    service, browser, idp = site.service(), site.visitor(), site.runtime.settings.idp_entity_id
    command = ["legacy", "identifiers", "--format", "simplesamlphp"]
    vho(*command, saved("_idp,_sp,_user,_value", f"{idp},{service.entity_id},anna,old"), "--kind", "targeted-id")
    assert service.sign_on(browser).name_id == "old"
    vho(*command, saved("_idp,_sp,_user,_value", f"{idp},{service.entity_id},anna,other"))
    received = service.receive(service.ask(browser).submit("accept"))
    assert (received.name_id, received.attributes["eduPersonTargetedID"]) == ("other", ["old"])


def test_scoped_kinds_and_a_source_value_that_two_people_share(site, vho, migrated):
    anna, bela = migrated("anna", "at1-Data"), migrated("bela")
    vho(*SHIBBOLETH, "base32", "--kind", "pairwise-id", input=SALT)
    vho("legacy", "add-formula", "source-value")
    vho("legacy", "add-formula", "none", "--kind", "subject-id", "--user", "bela")

    def values(account, service):
        with site.runtime.writing(COMMAND) as work:
            found = identifiers.look_up(
                work, account, service, [IdentifierType.PAIRWISE_ID, IdentifierType.SUBJECT_ID]
            ).values()
            for pseudonym in found:
                identifiers.unchecked_store(work, account, pseudonym)
        return [pseudonym.value.removesuffix("@vho.example.org") for pseudonym in found]

    assert values(anna, SHIB["service"]) == ["KZPLH2FO6SELOOAC4BUDLZXZ6Q4PLLDM", "at1-Data"]
    first, second = values(bela, "urn:one"), values(bela, "urn:two")
    assert first[0] != second[0]
    assert re.fullmatch("[a-z2-7]{32}", first[1]) and first[1] == second[1]
    assert re.fullmatch("[a-z2-7]{32}", values(migrated("cili", "bela"), "urn:three")[0])


def test_a_formula_that_cannot_be_right_is_refused(site, vho):
    for arguments, salt, words in [
        ([*SHIBBOLETH[:-1]], SALT, "Give --encoding"),
        ([*SHIBBOLETH, "base64"], "not base64!", "not base64"),
        ([*SHIBBOLETH, "base64"], "c2hvcnQ=", "at least 16 bytes"),
        ([*SHIBBOLETH, "base64", "--kind", "pairwise-id"], SALT, "cannot hold base64"),
        ([*SHIBBOLETH, "base64", "--qualifier", "urn:x"], SALT, "all would get the same"),
        ([*SHIBBOLETH, "base64", "--service", " "], SALT, "--service is empty"),
        (["legacy", "add-formula", "core:TargetedID"], "", "needs the old salt"),
        (["legacy", "remove-formula", "name-id"], "", "no such formula"),
    ]:
        status = 2 if words in ("Give --encoding", "not base64", "--service is empty") else 1
        assert words in vho(*arguments, input=salt, status=status).output
    assert site.rows("formulas") == []
    vho(*SHIBBOLETH, "base64", input=SALT)
    assert "already" in vho(*SHIBBOLETH, "base32", input=SALT, status=1).output


def test_the_rehearsal_lists_each_difference_and_stores_nothing(site, vho, migrated, saved):
    migrated("anna", "at1-Data")
    sp, idp = site.service("sp").entity_id, site.runtime.settings.idp_entity_id
    header = "Username;Service;NameID;eduPersonTargetedID;urn:oid:0.9.2342.19200300.100.1.3;sn"
    good = f"anna;{sp};{OLD};{idp}!{sp}!{OLD};anna@example.org;-"
    assert "Ours is a new value" in vho("legacy", "rehearse", saved(header, good), status=1).output
    vho(*SHIBBOLETH, "base64", input=SALT)
    before = site.rows("audit")
    assert vho("legacy", "rehearse", saved(header, good)).output == "Rows compared: 1. Differences: 0.\n"
    sample = saved(header, good, f"anna;{sp};{OLD.lower()};;a@example.org;Példa", f"bela;{sp};x", "anna;urn:gone;x")
    found = json.loads(vho("legacy", "rehearse", sample, "--json", status=1).output)["differences"]
    expected = [(3, "name_id"), (3, "mail"), (3, "sn"), (4, "sign-on"), (5, "sign-on")]
    assert [(one["row"], one["what"]) for one in found] == expected
    assert "nothing to compare" in vho("legacy", "rehearse", saved(header), status=1).output
    assert "at least one value" in vho("legacy", "rehearse", saved(header, f"anna;{sp}"), status=1).output
    assert (site.rows("identifiers"), site.rows("audit")) == ([], before)


def test_the_verb_refuses_an_empty_service_which_would_mean_every_service(site):
    options = AlgorithmOptions(idp="urn:example:idp")
    with pytest.raises(Refusal, match="is empty"), site.runtime.writing(COMMAND) as work:
        formulas.add(work, LegacyAlgorithm.NONE, IdentifierType.NAME_ID, options, b"", " ", None)


def test_the_verb_demands_an_encoding_for_shibboleth_alone(site):
    rest = IdentifierType.NAME_ID, AlgorithmOptions(idp="urn:example:idp"), SHIB["salt"], None, None
    with pytest.raises(formulas.MissingOption, match="--encoding"), site.runtime.writing(COMMAND) as work:
        formulas.add(work, LegacyAlgorithm.SHIBBOLETH, *rest)
    with site.runtime.writing(COMMAND) as work:
        formulas.add(work, LegacyAlgorithm.UNIAUTH, *rest)
    with site.runtime.reading(COMMAND) as work:
        assert [(one["recipe"], one["options"]["encoding"]) for one in formulas.listed(work)] == [("uniauth", "base64")]
