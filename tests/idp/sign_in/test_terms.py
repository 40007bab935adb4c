from tests.support.site import PASSWORD
from vho.core.actors import COMMAND
from vho.people.organisations import documents

QUESTION = "Accept the terms of use"


def publish(site, text, kind=documents.DocumentType.TERMS):
    with site.runtime.writing(COMMAND) as work:
        documents.publish(work, kind, en=text, hu=f"Magyarul: {text}")


def test_someone_who_was_given_a_password_meets_the_terms_at_sign_in(site, wiki, clock):
    site.person(terms=False)
    guest = site.visitor()
    terms = wiki.ask(guest).submit(username="anna", password=PASSWORD)
    assert terms.heading == guest.get(f"{site.url}/account").heading == QUESTION
    assert wiki.receive(terms.submit("decline")).status == ["Responder", "RequestDenied"]
    assert wiki.sign_on(guest).status == ["Success"]
    assert [(row.terms_version, row.terms_accepted_at) for row in site.rows("people")] == [(1, clock.now)]


def test_new_terms_interrupt_a_session_and_only_the_version_shown_is_accepted(site, regular, wiki):
    publish(site, "Be kind.")
    assert wiki.receive(wiki.ask(regular, IsPassive=True)).status[-1] == "NoPassive"
    stale = wiki.ask(regular)
    assert "Be kind." in stale.words
    publish(site, "Be brief.")
    current = stale.submit("accept")
    assert "Be brief." in current.words
    assert site.rows("people")[0].terms_version == 1
    assert wiki.receive(current.submit("accept")).status == ["Success"]
    assert site.rows("people")[0].terms_version == 3


def test_a_new_privacy_notice_interrupts_nobody_and_holds_no_live_markup(site, regular, wiki):
    publish(site, "<script>x</script> [a](javascript:x) **Plain**", documents.DocumentType.PRIVACY)
    assert wiki.receive(wiki.ask(regular)).status == ["Success"]
    assert "Magyarul: <script>x</script>" in regular.get(f"{site.url}/privacy?lang=hu").words
