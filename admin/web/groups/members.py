"""One group's page, and who belongs to it until when."""

from collections.abc import Mapping

from flask import render_template, request
from flask.typing import ResponseReturnValue

from admin.web.common import gate, paging, service_search
from admin.web.groups.blueprint import done, pages
from vho.core.errors import InvalidInput, ValidationErrors
from vho.core.i18n import Phrase, _, ngettext
from vho.people.accounts import listing
from vho.people.directories import group_links
from vho.people.groups import groups
from vho.people.groups import queries as group_queries
from vho.people.mfa import policy as mfa_policy
from vho.support.diagnosis import group_preview

PEOPLE_OFFERED = 30


@pages.get("/groups/<int:group_id>")
def show(group_id: int) -> str:
    return _group_page(group_id, {})


@pages.post("/groups/<int:group_id>")
def change_members(group_id: int) -> ResponseReturnValue:
    try:
        with gate.writing() as work:
            group = groups.find(work, group_id)
            people = group_queries.members_named(work, group, request.form.getlist("members"))
            if not people:
                raise InvalidInput({"members": _("Tick at least one member.")})
            if "remove" in request.form:
                for account in people:
                    groups.leave(work, group, account)
                news = ngettext("{count} member is removed.", "{count} members are removed.", len(people))
            else:
                groups.join_all(work, group, people, request.form.get("ends", ""))
                news = _("The end of the membership is saved.")
    except InvalidInput as faulty:
        return _group_page(group_id, faulty.faults)
    return done(group, news)


@pages.get("/groups/<int:group_id>/members/new")
def members_form(group_id: int) -> str:
    return _members_form(group_id, {})


@pages.post("/groups/<int:group_id>/members/new")
def add_members(group_id: int) -> ResponseReturnValue:
    if "search" in request.form:
        return _members_form(group_id, {})
    typed, ends = (
        " ".join([*request.form.getlist("people"), request.form.get("usernames", "")]),
        request.form.get("ends", ""),
    )
    try:
        with gate.writing() as work:
            group, faults = groups.find(work, group_id), ValidationErrors()
            people = group_queries.people_named(work, group, typed, faults)
            if not people:
                faults.add("usernames", _("Tick some people, or paste their usernames."))
            groups.checked_end(work, ends, faults)
            faults.refuse()
            present = group_queries.current_among(work, group, people)
            newcomers = [account for account in people if account.id not in present]
            groups.join_all(work, group, newcomers, ends)
    except InvalidInput as faulty:
        return _members_form(group_id, faulty.faults)
    news = ngettext("{count} member is added.", "{count} members are added.", len(newcomers))
    if present:
        news = _("{news} Those who were members already keep their own end dates.", news=news)
    return done(group, news)


def _group_page(group_id: int, faults: Mapping[str, Phrase]) -> str:
    words = paging.search_words()
    with gate.reading() as work:
        group = groups.find(work, group_id)
        page = paging.of(group_queries.count(work, group, words))
        organisation = groups.organisation_of(work, group)
        return render_template(
            "groups/group.html",
            group=group,
            organisation=organisation,
            needs_factor=any(one.target.group == group for one in mfa_policy.listed(work, organisation)),
            tie=group_links.of_group(work, group.id),
            reaches=group_preview.of_group(work, group),
            members=group_queries.members(work, group, words, offset=page.offset, limit=page.limit),
            words=words,
            paging=page,
            today=work.today,
            faults=faults,
        )


def _members_form(group_id: int, faults: Mapping[str, Phrase]) -> str:
    with gate.reading() as work:
        group = groups.find(work, group_id)
        query = listing.PeopleQuery(words=service_search.typed("q"), organisation=groups.organisation_of(work, group))
        ticked = group_queries.people_named(work, group, " ".join(request.form.getlist("people")), ValidationErrors())
        found = listing.people(work, query, limit=PEOPLE_OFFERED)
        offered = ticked + [account for account in found if account not in ticked]
        matches = listing.count(work, query)
        return render_template(
            "groups/add_members.html",
            group=group,
            words=query.words,
            offered=offered,
            ticked=ticked,
            present=group_queries.current_among(work, group, offered),
            matches=matches,
            is_cut=matches > len(found),
            faults=faults,
        )
