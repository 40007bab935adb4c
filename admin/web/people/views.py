"""The list of people, and one person's page."""

from flask import Blueprint, render_template, request, url_for
from flask.typing import ResponseReturnValue

from admin.web.audit import history
from admin.web.common import gate, paging
from admin.web.common.fields import SearchForm, organisation_choices
from admin.web.common.navigation import holds_anywhere
from admin.web.people import provenance
from vho.core import outbox
from vho.core.actors import Right
from vho.core.i18n import Phrase, _
from vho.core.work import Work
from vho.operations.mail import backlog
from vho.people.accounts import accounts, dropped_values, listing
from vho.people.accounts.accounts import Account, Status
from vho.people.accounts.listing import PeopleQuery
from vho.people.activation import invitations, links
from vho.people.activation.invitations import Invitation, InvitationState
from vho.people.assurance import proofing
from vho.people.assurance.email_trust import VerifiedBy
from vho.people.groups import groups
from vho.people.lifecycle import cohort_membership, lifecycle
from vho.people.mfa import inventory
from vho.people.organisations import organisations
from vho.people.roles import roles
from vho.provisioning.scim import pairs
from vho.signon.release.releases import held_values
from vho.web import notices
from vho.web.forms import SelectField

pages = Blueprint("people", __name__, url_prefix="/admin")


class FilterForm(SearchForm):
    status = SelectField(
        _("Status"), choices={"": _("All"), **{status: status.label for status in Status}, "test": _("Test accounts")}
    )
    org = SelectField(_("Organisation"))


@pages.get("")
def index() -> str:
    form = FilterForm(request.args)
    with gate.reading() as work:
        visible = organisations.open_to(work, Right.SEE_PEOPLE)
        form.org.choices = {"": _("All"), **organisation_choices(visible)}
        query = PeopleQuery(
            words=form.q.data,
            status=next((status for status in Status if status == form.status.data), None),
            organisation=organisations.find(work, form.org.data) if form.org.data else None,
            only_tests=form.status.data == "test",
        )
        page, people = _page_of(work, query)
        invited = invitations.states(work, people)
        is_empty = not page.count and not listing.people(work, PeopleQuery(), limit=1)
        late_mail = backlog.seen_by_actor(work) if outbox.is_enabled(work.settings) else None
    return render_template(
        "people/index.html",
        people=people,
        invited=invited,
        is_empty=is_empty,
        late_mail=late_mail,
        query=query,
        organisations=visible,
        form=form,
        paging=page,
        today=work.today,
        may_register=holds_anywhere(Right.MANAGE_PEOPLE),
    )


def _page_of(work: Work, query: PeopleQuery) -> tuple[paging.Paging, list[Account]]:
    """A search that fits on a page is not run a second time for its count."""
    people = listing.people(work, query, limit=paging.PAGE_SIZE)
    is_all_found = query.words and len(people) < paging.PAGE_SIZE
    page = paging.of(len(people) if is_all_found else listing.count(work, query))
    return page, listing.people(work, query, offset=page.offset, limit=page.limit) if page.offset else people


@pages.get("/people/<username>")
def person(username: str) -> str:
    way = request.args.get("new")
    with gate.reading() as work:
        account = accounts.find(work, username)
        is_equal = roles.covers_roles_of(work, account)
        may_register = work.actor.may(Right.MANAGE_PEOPLE, account.organisation_id)
        # On PostgreSQL the person may have been deleted since the statement before.
        invitation = invitations.states(work, [account]).get(account.id, Invitation(InvitationState.NONE))
        return render_template(
            "people/show.html",
            account=account,
            today=work.today,
            held=held_values(work, account),
            verification=account.mail_verified_by and VerifiedBy(account.mail_verified_by).label,
            registrar=history.actor_in_words(account.registered_by),
            voucher=history.actor_in_words(account.vouched_by),
            provenances=provenance.of(work, account),
            dropped=dropped_values.of_person(work, account),
            pairs=pairs.of(work, account),
            withheld_identity=pairs.withheld_identity(work, account),
            password_elsewhere=links.why_no_local_password(account),
            invitation=invitation,
            erasure_day=lifecycle.erasure_day(work, account),
            cohort=cohort_membership.cohort_of(work, account),
            groups=groups.of_person(work, account),
            factors=inventory.of(work, account),
            may_clear=may_register and inventory.may_clear(work, account),
            proofing=account.proofing_method and proofing.Method(account.proofing_method).label,
            is_proofing_void=account.proofed_name != proofing.full_name(account),
            proofer=account.proofed_by and history.actor_in_words(account.proofed_by),
            another=another_like(work, account, way) if way and may_register else None,
            entries=history.of(work, account),
            is_equal=is_equal,
            may_manage=is_equal and may_register,
            may_link=links.may_issue(work, account),
            mail_obstacle=links.why_not_mail(work, account),
        )


def another_like(work: Work, account: Account, way: str) -> str:
    """The URL that registers the next person, with the same organisation, cohort and way of inviting."""
    cohort = cohort_membership.cohort_of(work, account)
    return url_for("registration.form", org=account.organisation_slug, cohort=cohort and cohort.id, way=way)


def done(account: Account, notice: Phrase) -> ResponseReturnValue:
    return notices.done(notice, "people.person", username=account.username)


def managed(work: Work, username: str) -> Account:
    """Finds a person whom the actor may change, so that nobody is shown a form that its verb would refuse."""
    account = accounts.find(work, username)
    work.actor.require(Right.MANAGE_PEOPLE, account.organisation_id)
    roles.require_covers_roles_of(work, account)
    return account
