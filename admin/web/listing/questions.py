"""The question that some bulk actions ask before their preview, since its answer decides whom they skip."""

from collections.abc import Sequence

from flask import render_template, request

from admin.web.common.fields import as_number
from admin.web.listing import table, wording
from admin.web.listing.origins import Origin
from vho.attributes.vocabulary import AFFILIATIONS
from vho.core.i18n import _
from vho.core.work import Work
from vho.people.accounts.accounts import Account
from vho.people.bulk import answers
from vho.people.bulk.actions import BulkAction, BulkRequest
from vho.people.bulk.answers import Answers, Options
from vho.people.lifecycle import cohort_membership
from vho.people.organisations import organisations
from vho.web.forms import BooleanField, CheckboxListField, Form, HiddenField, SelectField, StringField


class QuestionForm(Form):
    answered = HiddenField()
    until = StringField(_("New last day"), type="date")
    affiliations = CheckboxListField(_("Relationship with the institution"))
    to_cohort = SelectField(_("Cohort"))
    to_group = SelectField(_("Group"))
    extend = BooleanField(_("Extend those who would end sooner to the cohort’s last day"))

    def read(self, work: Work, action: BulkAction, offered: Options) -> BulkRequest | None:
        """None until it is answered without errors."""
        if self.answered.data:
            with self.catching():
                typed = {name: value for name, value in self.data.items() if name != "answered"}
                return answers.read(work, action, Answers(**typed), offered)
        return None


def page(
    work: Work, form: QuestionForm, action: BulkAction, people: Sequence[Account], offered: Options, origin: Origin
) -> str:
    nothing = {"": _("Choose…")}
    form.affiliations.choices = {name: AFFILIATIONS[name] for name in offered.affiliations}
    form.to_cohort.choices = {**nothing, **table.labelled(offered.cohorts.values(), offered.organisations)}
    form.to_group.choices = {**nothing, **table.labelled(offered.groups.values(), offered.organisations)}
    if not form.answered.data:
        form.extend.data |= not form.to_cohort.data
        if action is BulkAction.EXTEND:
            form.until.data = form.until.data or _cohort_end(work, people)
    return render_template(
        "listing/question.html",
        form=form,
        action=action,
        words=wording.of(action),
        count=len(people),
        offered=offered,
        latest=organisations.latest_end(offered.most_generous, work.today),
        kept=[(name, value) for name, value in request.args.items(multi=True) if value and name not in form.data],
        origin=origin,
    )


def _cohort_end(work: Work, people: Sequence[Account]) -> str:
    """The likely answer, if the list is of one cohort and they all end before it."""
    if not (chosen := request.args.get("cohort")):
        return ""
    day = cohort_membership.find(work, as_number(chosen)).ends_on
    return day.isoformat() if day >= work.today and all(account.expires_on < day for account in people) else ""
