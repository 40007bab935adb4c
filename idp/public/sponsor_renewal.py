"""The page behind a sponsor's renewal link, on which they extend their guests' accounts."""

from flask import Blueprint, Response, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from vho.core import batching
from vho.core.i18n import _, ngettext
from vho.people.cohorts import cohorts, renewals
from vho.people.organisations import organisations
from vho.web import current, languages, notices
from vho.web.forms import BooleanField, CheckboxListField, Form, HiddenField, StringField, parse_ids
from vho.web.problems import Problem, show

pages = Blueprint("renewal", __name__, url_prefix="/renew/<token>")


class RenewalForm(Form):
    listed = HiddenField()
    person = CheckboxListField()
    everyone = BooleanField(_("Everyone on this list stays"))
    until = StringField(_("New last day"), type="date")


@pages.before_request
def _address_notices() -> None:
    notices.address_to((request.view_args or {})["token"])


@pages.get("")
def form(token: str) -> str:
    return _page(token, RenewalForm())


@pages.post("")
def renew(token: str) -> ResponseReturnValue:
    form = RenewalForm()
    # “Everyone” means those whom the sponsor saw, not whoever has come up since.
    chosen = form.listed.data.split() if form.everyone.data else form.person.data
    runtime, ticked, count = current.runtime(), parse_ids(chosen), 0
    with form.catching(), runtime.reading() as work:
        cohort = renewals.cohort_for_token(work, token)
        listed = {account.id for account in renewals.renewable(work, cohort)}
        languages.prefer(cohort.sponsor_language)
        if not listed or (ticked and ticked.isdisjoint(listed)):
            notices.say(_("Those accounts have been dealt with already, so nothing was changed."))
            return redirect(url_for(".form", token=token), 303)
        until = renewals.checked_day(work, token, ticked, form.until.data)
    if form.errors:
        return _page(token, form)
    for batch in batching.of(runtime, sorted(ticked & listed)):
        with runtime.writing(current.visitor()) as work:
            count += len(renewals.renew(work, token, batch, until))
    notices.say(
        ngettext("{count} account now lasts until {day}.", "{count} accounts now last until {day}.", count, day=until)
    )
    if missed := len(ticked) - count:
        notices.say(
            ngettext(
                "{count} account was changed by someone else meanwhile, and is left as it is.",
                "{count} accounts were changed by someone else meanwhile, and are left as they are.",
                missed,
            )
        )
    return redirect(url_for(".form", token=token), 303)


@pages.errorhandler(renewals.InvalidRenewalLink)
def _dead_link(_dead: renewals.InvalidRenewalLink) -> Response:
    advice = _(
        "It has expired, a newer one has replaced it, or part of it is missing. Look for a later message from us, "
        "or ask the office that registered your guests. They can also extend the accounts for you."
    )
    return show(Problem(404, _("This link does not work"), advice))


def _page(token: str, form: RenewalForm) -> str:
    with current.runtime().reading() as work:
        cohort = renewals.cohort_for_token(work, token)
        organisation, people = cohorts.organisation_of(work, cohort), renewals.renewable(work, cohort)
    languages.prefer(cohort.sponsor_language)
    return render_template(
        "public/sponsor_renewal.html",
        cohort=cohort,
        host=organisation.name_in(current.language()),
        help_mail=organisation.help_mail or work.settings.support_mail,
        people=people,
        ticked=parse_ids(form.person.data),
        today=work.today,
        latest=organisations.latest_end(organisation, work.today),
        form=form,
    )
