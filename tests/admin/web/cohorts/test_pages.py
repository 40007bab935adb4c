import pytest

from tests.support.admin import appoint, sign_in_as
from tests.support.cohorts import SPONSOR, add_cohort, enrol
from tests.support.site import in_days
from vho.core.actors import COMMAND
from vho.people.activation import invitations
from vho.people.groups import groups
from vho.people.lifecycle import lifecycle
from vho.people.lifecycle.details import Details


@pytest.fixture
def cohort(site):
    return add_cohort(site)


@pytest.fixture
def url(site, cohort):
    return f"{site.url}/admin/cohorts/{cohort.id}"


@pytest.fixture
def bulk(site, cohort):
    return f"{site.url}/admin/bulk?cohort={cohort.id}"


def test_a_faulty_form_names_every_fix_and_keeps_what_was_typed(site, manager, cohort):
    organisation = site.organisation()
    with site.runtime.writing(COMMAND) as work:
        gone = groups.add(work, organisation, "Gone")
        groups.remove(work, gone)
    form = manager.get(f"{site.url}/admin/cohorts").follow("Add a cohort")
    assert set(form.submit(affiliations=None).errors) == {
        "name",
        "ends",
        "sponsor_name",
        "sponsor_mail",
        "affiliations",
    }
    typed = {"name": cohort.name, "ends": "9999-12-31", "sponsor_name": "<b>Sára</b>", "sponsor_mail": "sara"}
    page = manager.post(form.url + "?org=uni", form.form_fields | typed | {"group_ids": gone.id, "starts": "1/2/3"})
    assert set(page.errors) == {"name", "starts", "ends", "sponsor_mail", "group_ids"}
    assert page.form_fields.items() >= typed.items()
    assert len(site.rows("cohorts")) == 1

    page = page.submit(name="<i>Autumn</i>", starts="", ends=str(in_days(site, 9)), sponsor_mail=SPONSOR)
    assert page.heading == "<i>Autumn</i>"
    assert "<b>Sára</b>" in page.words
    assert "2 cohorts" in page.follow("Cohorts").words


def test_editing_overwrites_nobody_and_offers_to_move_the_dates_of_its_people(site, manager, cohort, url, stored):
    enrol(site, cohort, "anna")
    enrol(site, cohort, "bela", starts=str(cohort.starts_on), expires=str(in_days(site, 30)))
    enrol(site, cohort, "own.dates", expires=str(in_days(site, 30)))
    first, second = manager.get(f"{url}/edit"), manager.get(f"{url}/edit")
    offer = first.submit(starts=str(in_days(site, 3)), ends=str(in_days(site, 100)), sponsor_name="Theirs")
    assert "2 accounts have the new dates" in offer.submit("Change 2 accounts").words
    assert (stored("anna").starts_on, stored("bela").starts_on) == (None, in_days(site, 3))
    assert (stored("anna").expires_on, stored("bela").expires_on) == (in_days(site, 100), in_days(site, 30))

    stale = second.submit(name="Mine")
    assert (set(stale.errors), stale.form_fields["name"]) == ({"meanwhile"}, "Mine")
    assert "Theirs" in stale.words
    assert stale.submit(starts=str(in_days(site, 3)), ends=str(in_days(site, 100))).heading == "Mine"

    assert "There is no cohort yet" in manager.get(url).follow("Remove the cohort").submit("Remove the cohort").words
    assert (manager.get(url).status, stored("anna").expires_on) == (404, in_days(site, 100))


def test_an_action_reaches_all_of_a_view_and_pages_take_the_same_queries(site, manager, cohort, url, bulk, mail_server):
    def queries():
        with site.statements() as seen:
            for path in (url, f"{url}/add", f"{bulk}&action=invite&whom=all", f"{site.url}/admin/cohorts"):
                assert manager.get(path).status == 200
        return len(seen)

    enrol(site, cohort, "active")
    enrol(site, cohort, "no.address", password=None, mail="", mail_verified=None)
    few, organisation = queries(), site.organisation()
    with site.runtime.writing(COMMAND) as work:
        for number in range(60):
            typed = Details(surname=f"Guest {number}", mail=f"guest{number}@example.org")
            lifecycle.register(work, organisation, f"guest{number}", typed, cohort=cohort)
    assert queries() == few

    view = manager.get(url).follow("Not activated (61)")
    assert len(view.soup.select("tbody tr")) == 50
    confirmation = view.submit("Continue", whom="all")
    assert "This person has no e-mail address" in confirmation.words
    enrol(site, cohort, "latecomer", password=None)
    site.runtime.clock.advance(seconds=5)
    assert "60 invitations are on their way" in confirmation.submit("Send 60 invitations").words
    assert {mail.to for mail in mail_server.collect(site.runtime)} == {f"guest{n}@example.org" for n in range(60)}

    assert confirmation.submit("Send 60 invitations").heading == "Nobody was changed"
    assert mail_server.collect(site.runtime) == []
    found = manager.get(url).submit("Search", q="GUEST59")
    assert "Invitation sent" in found.words
    assert "End 1 account" in found.submit("Continue", action="end", whom="all").words


@pytest.mark.postgres
def test_each_action_does_its_work_and_reports_whom_it_left_out(site, manager, cohort, url, bulk, stored, vho):
    anna, bela, gone, _olga = (enrol(site, cohort, name) for name in ("anna", "bela", "gone", "olga"))
    site.person("outsider")
    foreigner = site.person("foreigner", "museum")
    vho("admin", "grant", "olga", "--role", "operator")

    def choose(action, **whom):
        return manager.get(url).submit("Continue", action=action, **whom or {"whom": "all"})

    assert "Nobody is ticked" in choose("end", whom="ticked").words
    confirmation = choose("suspend")
    vho("user", "delete", "gone", "--yes")
    report = confirmation.submit("Suspend 3 accounts").words
    assert all(words in report for words in ("2 accounts are suspended", "1 person was deleted", "a role that you"))
    assert [bool(stored(name).suspended_at) for name in ("anna", "bela", "olga")] == [True, True, False]
    choose("resume").submit("Resume 2 accounts")

    strays = f"{anna.id} {gone.id} {foreigner.id} {2**31} {10**17} {10**30} x ²"
    assert "1 account has ended" in choose("end", person=[anna.id]).submit(people=strays).words
    statuses = [stored(name).status(in_days(site, 0)) for name in ("anna", "bela", "outsider", "foreigner")]
    assert statuses == ["expired", "active", "active", "active"]

    extension = choose("extend", person=[anna.id, bela.id])
    for faulty in ("", "soon", str(in_days(site, -1)), str(in_days(site, 400))):
        extension = extension.submit(until=faulty)
        assert (set(extension.errors), extension.form_fields["until"]) == ({"until"}, faulty)
    assert "lasts until" in extension.submit(until=str(in_days(site, 10))).submit("Extend 1 account").words
    assert (stored("anna").expires_on, stored("bela").expires_on) == (in_days(site, 10), cohort.ends_on)

    assert "All (2)" in choose("dismiss", person=[bela.id]).submit("Take out 1 person").words
    for path in (f"{bulk}&action=x", f"{bulk}&action=move&old_end=%00", url + "0" * 10, url + "0" * 30):
        assert manager.get(path).status == 404
    assert manager.get(f"{url}?q=%00%25&status=x&page={10**30}").status == 200


def test_a_returning_guest_joins_a_new_cohort_with_its_groups_and_last_day(site, clock, stored):
    appoint(site, "mara")
    organisation = site.organisation()
    anna = enrol(site, add_cohort(site, days=5), "anna")
    with site.runtime.writing(COMMAND) as work:
        group = groups.add(work, organisation, "Library")
        groups.join(work, group, anna, str(anna.expires_on))
    clock.advance(days=30)
    autumn = add_cohort(site, "Autumn", group_ids=[group.id])
    page = sign_in_as(site, "mara").get(f"{site.url}/admin/cohorts/{autumn.id}").follow("Add existing people")
    found = page.submit("Search", q="anna")
    assert "Erasmus, spring" in found.words
    confirmation = found.submit("Continue", whom="all")
    assert "1 person has joined" in confirmation.submit("Add 1 person").words
    assert (stored("anna").expires_on, stored("anna").seed) == (autumn.ends_on, anna.seed)
    assert [row.cohort_id for row in site.rows("cohort_members")] == [autumn.id]
    assert [row.ends_on for row in site.rows("memberships")] == [None]
    assert "In this cohort already" in confirmation.submit("Add 1 person").words


def test_the_help_desk_only_looks_and_invites_and_a_stranger_finds_nothing(site, cohort, url, bulk, mail_server):
    anna = enrol(site, cohort, "anna", password=None)
    appoint(site, "hedi", "helpdesk")
    appoint(site, "muse", "manager", "museum")
    desk, stranger = sign_in_as(site, "hedi"), sign_in_as(site, "muse")
    closed = [f"{url}/{end}" for end in ("edit", "remove", "sponsor")]
    actions = [f"{bulk}&action={one}" for one in ("admit", "join", "affiliate", "extend", "suspend", "end", "dismiss")]
    before = site.rows("audit")
    for visitor, status, paths in ((desk, 403, closed + actions), (stranger, 404, closed)):
        token = visitor.get(f"{site.url}/admin").soup.select_one("[name=csrf_token]")["value"]
        for path in [*paths, f"{site.url}/admin/cohorts/new?org=uni"]:
            posted = visitor.post(path, {"csrf_token": token, "people": anna.id})
            assert (visitor.get(path).status, posted.status) == (status, status), path
        assert visitor.get(f"{url}/add").status == status
    for path in [*actions, f"{bulk}&action=invite&whom=all"]:
        for page in (stranger.get(path), stranger.post(path, {"csrf_token": token, "people": anna.id})):
            assert (list(page.errors), "anna" in page.text, cohort.name in page.text) == (["cohort"], False, False)
    assert site.rows("audit") == before
    assert stranger.get(url).status == 404
    assert cohort.name not in stranger.get(f"{site.url}/admin/cohorts").words

    page = desk.get(url)
    assert [option["value"] for option in page.soup.select("#action option")] == ["invite", "letters"]
    assert [link.text for link in page.soup.select("div.actions a")] == ["Invite them all again"]
    page.follow("Invite them all again").submit("Send 1 invitation")
    assert [mail.to for mail in mail_server.collect(site.runtime)] == ["anna@example.org"]


@pytest.mark.postgres
def test_a_member_who_is_deleted_while_the_page_is_made_does_not_break_it(site, manager, cohort, url, monkeypatch):
    anna, states = enrol(site, cohort, "anna", password=None), invitations.states
    enrol(site, cohort, "bela", password=None)

    def after_a_deletion(work, people):
        with site.runtime.writing(COMMAND) as other:
            lifecycle.erase(other, anna)
        return states(work, people)

    monkeypatch.setattr(invitations, "states", after_a_deletion)
    page = manager.get(url)
    assert (page.status, "Bela" in page.words) == (200, True)
