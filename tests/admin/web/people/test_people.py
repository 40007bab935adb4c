from base64 import b64encode

import pytest
from sqlalchemy import event

from tests.support.admin import appoint, sign_in_as
from tests.support.people_list import crowd, listed
from tests.support.site import PASSWORD, in_days
from vho.people.lifecycle.details import details_of

JPEG = b"\xff\xd8\xff\xe0 picture \xff\xda scan \xff\xd9"
MARKUP = '<img src=x id="x">{name}'


def opened(page):
    return [summary.text for summary in page.soup.select("details[open] summary")]


@pytest.mark.postgres
def test_a_manager_takes_a_guest_from_registration_to_deletion_and_each_change_is_audited(site, manager, audited):
    form = manager.get(f"{site.url}/admin").follow("Register a person")
    assert "Role accounts" in form.words
    shown = form.submit(username="anna", given_name="Anna", surname="Kőműves")
    link = shown.soup.select_one("#link").text
    assert shown.soup.select_one("button[data-copies=link]")
    guest = site.visitor()
    guest.get(link).submit("accept", approve="yes", password=PASSWORD, password_again=PASSWORD)
    wiki = site.service()
    assert wiki.sign_on(guest).attributes["displayName"] == ["Anna Kőműves"]

    person = shown.follow("Go to their page").follow("Edit").submit(surname="Kovács")
    assert person.heading == "Anna Kovács"
    assert "The details of anna are saved." in person.words
    assert "Details changed Surname" in person.words
    assert "Opened a service Wiki" in person.words
    assert "Registered by mara@vho.example.org" in person.words

    soon = in_days(site, 9)
    person = person.follow("Extend").submit(expires=soon.isoformat()).submit("Shorten the account")
    assert "days left" in person.words
    reset = person.follow("New password link").submit("Make the link")
    assert "/reset/" in reset.soup.select_one("#link").text
    person = person.follow("Suspend").submit("Suspend the account")
    assert wiki.ask(guest).heading == "Sign in"
    person = person.follow("Resume").submit("Resume the account")
    assert "Can sign in until" in person.words
    after = person.follow("Delete").submit("Delete the account")
    assert "The account anna is deleted." in after.words
    assert listed(after) == ["mara"]

    changes = [row for row in audited() if row.actor == "mara@vho.example.org"]
    assert {(row.username, row.organisation, row.address) for row in changes} == {("anna", "uni", "192.0.2.1")}
    assert [row.event for row in changes] == [
        "person.registered",
        "link.issued",
        "person.edited",
        "person.extended",
        "link.issued",
        "person.suspended",
        "person.resumed",
        "person.erased",
    ]


def test_a_link_is_shown_once_and_travels_in_no_header(site, manager):
    shown = manager.get(f"{site.url}/admin/register").submit(username="anna", surname="Példa")
    token = shown.soup.select_one("#link").text.rpartition("/")[2]
    assert token not in str(shown.response.history[0].headers)
    again = manager.get(shown.url)
    assert again.heading == "A link is shown only once"
    assert token not in again.text


def test_a_sealed_link_opens_only_in_the_session_that_made_it(site, manager):
    shown = manager.get(f"{site.url}/admin/register").submit(username="anna", surname="Példa")
    other = sign_in_as(site, "mara")
    other.http.cookies.update(shown.response.history[0].cookies)
    assert other.get(shown.url).heading == "A link is shown only once"


def test_every_fault_is_shown_at_once_and_what_was_typed_is_kept(site, manager, stored):
    form = manager.get(f"{site.url}/admin/register")
    assert opened(form) == []
    typed = {"username": "a b", "surname": "Példa", "mail": "nowhere", "mobile": "12", "ou": "Physics"}
    form = form.submit(files={"jpegPhoto": ("a.jpg", JPEG)}, **typed)
    assert list(form.errors) == ["username", "mail", "mobile"]
    assert typed.items() <= form.form_fields.items()
    assert opened(form) == ["Telephone and web", "Place in the institution", "Private details"]
    form.submit(username="anna", mail="", mobile="")
    assert stored("anna").attributes == {"ou": ["Physics"], "jpegPhoto": [b64encode(JPEG).decode()]}


@pytest.mark.parametrize(("content", "fix"), [(JPEG + bytes(5 * 2**20), "64 KiB"), (b"", "JPEG")], ids=["big", "empty"])
def test_a_wrong_photo_is_a_fault_and_the_old_one_stays(site, manager, stored, content, fix):
    anna = site.person(attributes={"jpegPhoto": [b64encode(JPEG).decode()]})
    form = manager.get(f"{site.url}/admin/people/anna/edit").submit(files={"jpegPhoto": ("a.jpg", content)})
    assert fix in form.errors["jpegPhoto"]
    person = form.submit("Save")
    assert stored("anna").attributes == anna.attributes
    person.follow("Edit").submit(remove_photo="yes")
    assert stored("anna").attributes == {}


def test_saving_an_untouched_form_changes_nothing(site, operator, stored):
    further = {"cn": ["B", "A"], "schacDateOfBirth": ["19980630"], "niifEduPersonStudentCategory": ["doctor", "master"]}
    anna = site.person(language="de-AT", affiliations=["alum", "student"], attributes=further)
    operator.get(f"{site.url}/admin/people/anna/edit").submit("Save")
    assert stored("anna") == anna


def test_a_full_organisation_keeps_the_form(site):
    site.organisation(quota=1)
    appoint(site, "mara")
    form = sign_in_as(site, "mara").get(f"{site.url}/admin/register").submit(username="anna", surname="Példa")
    assert "limit of 1" in form.errors["organisation"]
    assert form.form_fields["surname"] == "Példa"


def test_a_concurrent_edit_is_shown_and_merged_before_anything_is_saved(site, manager, operator, stored):
    site.person()
    url = f"{site.url}/admin/people/anna/edit"
    slow = manager.get(url).submit(mail="nowhere")
    operator.get(url).submit(surname="Quick", ou="Physics")
    quick = stored("anna")
    conflict = slow.submit(mail="anna@example.org", surname="Slow", given_name="Hanna")
    assert (conflict.status, stored("anna")) == (409, quick)
    assert "Surname Quick Department or unit Physics" in conflict.words
    conflict.submit("Save")
    saved = details_of(stored("anna"))
    assert (saved.given_name, saved.surname, saved.attributes) == ("Hanna", "Slow", {"ou": ["Physics"]})


def test_a_merge_keeps_an_attribute_that_was_defined_after_the_form_was_opened(site, manager, vho, stored):
    site.person(attributes={"ou": ["Physics"]})
    slow = manager.get(f"{site.url}/admin/people/anna/edit")
    vho("attribute", "add", "role", "--service", site.service().entity_id, "--saml-name", "wikiRole", "--label", "Role")
    vho("user", "set", "anna", "--attribute", "agreed-role=editor")
    slow.submit(ou="").submit("Save")
    assert stored("anna").attributes == {"agreed-role": ["editor"]}


def test_only_the_operator_vouches_for_an_address_and_never_unawares(site, manager, operator, stored):
    site.person()
    url = f"{site.url}/admin/people/anna/edit"
    form = manager.get(url)
    assert "I have verified" not in form.words
    assert manager.post(url, form.form_fields | {"mail_verified": "yes"}).status == 403
    operator.get(url).submit(mail="new@example.org")
    assert stored("anna").mail_verified_by is None
    operator.get(url).submit(mail_verified="yes")
    assert stored("anna").mail_verified_by == "operator"
    operator.get(url).submit(unverify="yes")
    assert stored("anna").mail_verified_by is None


def test_a_tick_does_not_vouch_for_an_address_that_someone_else_entered_meanwhile(site, manager, operator, stored):
    site.person(mail_verified=None)
    url = f"{site.url}/admin/people/anna/edit"
    slow = operator.get(url)
    manager.get(url).submit(mail="other@example.org")
    slow.submit(mail_verified="yes").submit("Save")
    assert (stored("anna").mail, stored("anna").mail_verified_by) == ("other@example.org", None)


def test_with_several_organisations_one_is_chosen_first(site, operator, stored):
    site.organisation("museum", affiliations=["alum"])
    form = operator.get(f"{site.url}/admin/register").follow("Example museum")
    assert [box["value"] for box in form.soup.select("[name=affiliations]")] == ["alum"]
    form.submit(username="anna", surname="Példa", affiliations="alum")
    assert stored("anna").organisation_slug == "museum"


def test_an_end_date_past_the_limit_is_a_fault(site, manager):
    site.person()
    form = manager.get(f"{site.url}/admin/people/anna/extend").submit(expires="2099-01-01")
    assert "on or before" in form.errors["expires"]
    assert form.form_fields["expires"] == "2099-01-01"


def test_the_list_is_searched_filtered_and_paged_by_get(site, operator):
    crowd(site, range(60))
    site.person("bela", "museum", surname="Kovács")
    page = operator.get(f"{site.url}/admin/people")
    assert "62 people" in page.words
    assert listed(page.submit(q="kovacs")) == listed(page.submit(org="museum")) == ["bela"]
    assert listed(page.submit(status="pending").submit("Next")) == [f"guest0{n}" for n in range(50, 60)]
    assert "Nobody matches" in page.submit(q="%").words
    for query in ("page=-1", "page=x", f"page={10**30}", "sort=x"):
        assert listed(operator.get(f"{site.url}/admin/people?{query}"))


def test_an_organisation_with_nobody_says_so(site, vho):
    site.person("mara")
    site.organisation("museum")
    vho("admin", "grant", "mara", "--role", "manager", "--org", "museum")
    assert "Nobody is registered yet" in sign_in_as(site, "mara").get(f"{site.url}/admin/people").words


def test_the_list_takes_as_many_statements_for_300_people_as_for_3(site, manager):
    statements = []
    event.listen(site.runtime.engine, "before_cursor_execute", lambda *call: statements.append(call[2]))

    def cost(count):
        statements.clear()
        assert f"{count} people" in manager.get(f"{site.url}/admin/people").words
        return sum(statement.startswith("SELECT") for statement in statements), len(statements)

    crowd(site, range(2))
    few = cost(3)
    crowd(site, range(2, 299))
    assert cost(300) == few
    # The session, its person and their roles; then the organisations, cohorts and groups of the filters; the count,
    # the page, its invitations and its cohorts; and the actor's bulk actions.
    assert few[0] <= 11


@pytest.mark.parametrize("language", ["en", "hu"])
def test_markup_in_names_stays_text(site, language):
    site.organisation(name=MARKUP)
    site.organisation("museum")
    appoint(site, "olga", "operator", given_name=MARKUP)
    site.person(surname=MARKUP, attributes={"cn": ["</textarea>" + MARKUP]})
    operator = sign_in_as(site, "olga", language=language)
    actions = ("", "/edit", "/extend", "/suspend", "/resume", "/delete", "/new-link", "/link")
    actions += ("/end", "/mail-link", "/withdraw", "/letter")
    for path in ("/people", f"?q={MARKUP}", "/register", "/register?org=uni", *(f"/people/anna{a}" for a in actions)):
        page = operator.get(f"{site.url}/admin{path}")
        assert MARKUP in page.words, path
        assert not page.soup.select("#x"), path


def test_history_leaves_out_an_earlier_holder_of_the_username_and_other_organisations(site, manager, vho):
    site.person(password=None)
    vho("user", "suspend", "anna")
    vho("user", "delete", "anna", "--yes")
    site.person(password=None)
    site.organisation("museum")
    vho("admin", "grant", "anna", "--role", "helpdesk", "--org", "museum")
    page = manager.get(f"{site.url}/admin/people/anna")
    assert [entry.text for entry in page.soup.select(".history strong")] == ["Registered"]
