"""The operator's form for adding an organisation, and for editing its names and limits."""

import re
from dataclasses import replace
from typing import Any

from flask import Blueprint, render_template
from flask.typing import ResponseReturnValue

from admin.web.common import gate
from admin.web.common.fields import LongForm
from admin.web.common.organisation_picker import opened
from vho.attributes.assurance import AssuranceLevel, Freshness
from vho.attributes.vocabulary import AFFILIATIONS
from vho.core import stale
from vho.core.actors import Right
from vho.core.i18n import _
from vho.people.organisations import organisations
from vho.people.organisations.organisations import Profile
from vho.web import notices
from vho.web.forms import BooleanField, CheckboxListField, SelectField, StampField, StringField, TextAreaField

pages = Blueprint("profile", __name__)

FRESHNESS = {freshness: freshness.label for freshness in Freshness}
NO_NUMBER = 0
"""Outside every allowed range, so that the verb's error names the range."""


class LinesField(TextAreaField):
    def coerce(self, value: Any) -> str:
        return value if isinstance(value, str) else "\n".join(value or ())


class ProfileForm(LongForm):
    seen = StampField()
    slug = StringField(
        _("Short name"),
        _("Such as example-university. It appears in addresses and commands, and can never be changed."),
        autocapitalize="none",
        spellcheck="false",
    )
    name = StringField(_("Name in English"))
    name_hu = StringField(_("Name in Hungarian"))
    help_mail = StringField(
        _("Help contact"),
        _("The e-mail address that its people are told to write to. If it is empty, they write to the operator."),
        inputmode="email",
        spellcheck="false",
    )
    scope = StringField(_("Scope"), autocapitalize="none", spellcheck="false")
    scope_confirmation = StringField(_("Who confirmed the scope"))
    affiliations = CheckboxListField(_("Relationships that it may assert"), choices=AFFILIATIONS)
    entitlement_prefixes = LinesField(_("Entitlement prefixes"), rows=2)
    mail_domains = LinesField(_("Mail domains"), rows=2)
    issues_student_ids = BooleanField(_("May issue European Student Identifiers"))
    default_months = StringField(_("Usual lifetime, in months"), inputmode="numeric")
    longest_months = StringField(_("Longest lifetime, in months"), inputmode="numeric")
    quota = StringField(_("Most people"), inputmode="numeric")
    claims_unique_ids = BooleanField(_("May claim that each account is one person’s"))
    highest_proofing = SelectField(
        _("Strongest identity check that it may claim"), choices={level: level.label for level in AssuranceLevel}
    )
    directory_freshness = SelectField(_("Departures show, for people from a directory"), choices=FRESHNESS)
    manual_freshness = SelectField(_("Departures show, for everyone else"), choices=FRESHNESS)

    def profile(self) -> Profile:
        return replace(
            Profile(**{name: self[name].data for name in Profile.__dataclass_fields__}),
            entitlement_prefixes=self.entitlement_prefixes.data.splitlines(),
            mail_domains=re.split(r"[\s,;]+", self.mail_domains.data),
            default_months=_number(self.default_months.data),
            longest_months=_number(self.longest_months.data) or NO_NUMBER,
            quota=_number(self.quota.data),
        )


@pages.route("/new", methods=["GET", "POST"])
def new() -> ResponseReturnValue:
    gate.actor().require_operator()
    form = ProfileForm(obj=Profile(name="", default_months=12))
    if form.is_submitted():
        with form.catching():
            with gate.writing() as work:
                scope = form.scope.data.strip() or organisations.proposed_scope(work, form.slug.data)
                added = organisations.add(work, form.slug.data, replace(form.profile(), scope=scope))
            return notices.done(
                _("The organisation is added. Next, invite its manager."), "organisations.show", slug=added.slug
            )
    return render_template("organisations/profile.html", form=form)


@pages.route("/<slug>/limits", methods=["GET", "POST"])
def edit(slug: str) -> ResponseReturnValue:
    with gate.reading() as work:
        organisation = opened(work, slug, Right.OPERATE)
    stored = organisations.profile_of(organisation)
    form = ProfileForm(obj=stored, seen=stale.stamp(stored))
    if form.is_submitted():
        with form.catching():
            with gate.writing() as work:
                organisations.change(work, organisation, form.profile(), seen=form.seen.data)
            return notices.done(_("The names and limits are saved."), "organisations.show", slug=slug)
    return render_template("organisations/profile.html", form=form, organisation=organisation), form.status_code


def _number(text: str) -> int | None:
    digits = "".join(text.split())
    if not digits:
        return None
    return int(digits) if re.fullmatch(r"[0-9]{1,9}", digits) else NO_NUMBER
