"""The operator's form for an organisation's names and limits, new or old."""

import re
from collections.abc import Mapping
from dataclasses import asdict, replace

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from admin.web.common import gate
from admin.web.common.organisation_picker import opened
from admin.web.organisations import forms
from vho.attributes.assurance import AssuranceLevel, Freshness
from vho.attributes.catalogue import AFFILIATIONS
from vho.core import stale
from vho.core.actors import Right
from vho.core.errors import InvalidInput
from vho.core.i18n import Phrase, _
from vho.core.stale import StaleForm
from vho.people.organisations import organisations
from vho.people.organisations.organisations import Profile

pages = Blueprint("profile", __name__)

LABELS = {
    "name": _("Name in English"),
    "name_hu": _("Name in Hungarian"),
    "help_mail": _("Help contact"),
    "scope": _("Scope"),
    "scope_confirmation": _("Who confirmed the scope"),
    "affiliations": _("Relationships that it may assert"),
    "entitlement_prefixes": _("Entitlement prefixes"),
    "mail_domains": _("Mail domains"),
    "issues_student_ids": _("May issue European Student Identifiers"),
    "default_months": _("Usual lifetime, in months"),
    "longest_months": _("Longest lifetime, in months"),
    "quota": _("Most people"),
    "claims_unique_ids": _("May claim that each account is one person’s"),
    "highest_proofing": _("Strongest identity check that it may claim"),
    "directory_freshness": _("Departures show, for people from a directory"),
    "manual_freshness": _("Departures show, for everyone else"),
}
FRESHNESS = {freshness.value: freshness.label for freshness in Freshness}
CHOICES = {
    "highest_proofing": {level.value: level.label for level in AssuranceLevel},
    "directory_freshness": FRESHNESS,
    "manual_freshness": FRESHNESS,
}
NO_NUMBER = 0
"""Lies outside every range, so the verb names the right one."""


@pages.get("/new")
def new() -> str:
    gate.actor().require_operator()
    return _form(_typed_of(Profile(name="", default_months=12)), {})


@pages.post("/new")
def add() -> ResponseReturnValue:
    typed, slug = forms.typed(LABELS), request.form.get("slug", "")
    try:
        with gate.writing() as work:
            profile = _profile(typed)
            scope = profile.scope.strip() or organisations.proposed_scope(work, slug)
            added = organisations.add(work, slug, replace(profile, scope=scope))
    except InvalidInput as faulty:
        return _form(typed, faulty.faults)
    return forms.done(added.slug, _("The organisation is added. Next, invite its manager."))


@pages.get("/<slug>/limits")
def edit(slug: str) -> str:
    with gate.reading() as work:
        organisation = opened(work, slug, Right.OPERATE)
    stored = organisations.profile_of(organisation)
    return _form(_typed_of(stored), {}, organisation=organisation, seen=stale.stamp(stored))


@pages.post("/<slug>/limits")
def save(slug: str) -> ResponseReturnValue:
    typed, seen = forms.typed(LABELS), request.form.get("seen", "")
    try:
        with gate.writing() as work:
            organisations.change(work, opened(work, slug, Right.OPERATE), _profile(typed), seen=seen)
    except (InvalidInput, StaleForm) as refusal:
        with gate.reading() as work:
            organisation = organisations.find(work, slug)
        if isinstance(refusal, InvalidInput):
            return _form(typed, refusal.faults, organisation=organisation, seen=seen)
        stored = organisations.profile_of(organisation)
        theirs, seen = forms.differences(_typed_of(stored), typed), stale.stamp(stored)
        return _form(typed, {"meanwhile": refusal.reason}, organisation=organisation, seen=seen, theirs=theirs), 409
    return forms.done(slug, _("The names and limits are saved."))


def _typed_of(profile: Profile) -> dict[str, str]:
    def text(value: object) -> str:
        if value is True:
            return "yes"
        return "\n".join(value) if isinstance(value, list | tuple) else str(value or "")

    return {name: text(value) for name, value in asdict(profile).items()}


def _profile(typed: Mapping[str, str]) -> Profile:
    return Profile(
        name=typed["name"],
        name_hu=typed["name_hu"],
        help_mail=typed["help_mail"],
        scope=typed["scope"],
        scope_confirmation=typed["scope_confirmation"],
        affiliations=typed["affiliations"].split(),
        entitlement_prefixes=typed["entitlement_prefixes"].splitlines(),
        mail_domains=re.split(r"[\s,;]+", typed["mail_domains"]),
        issues_student_ids=bool(typed["issues_student_ids"]),
        claims_unique_ids=bool(typed["claims_unique_ids"]),
        highest_proofing=typed["highest_proofing"],
        directory_freshness=typed["directory_freshness"],
        manual_freshness=typed["manual_freshness"],
        default_months=_number(typed["default_months"]),
        longest_months=_number(typed["longest_months"]) or NO_NUMBER,
        quota=_number(typed["quota"]),
    )


def _number(text: str) -> int | None:
    digits = "".join(text.split())
    if not digits:
        return None
    return int(digits) if re.fullmatch(r"[0-9]{1,9}", digits) else NO_NUMBER


def _form(typed: Mapping[str, str], faults: Mapping[str, Phrase | str], **context: object) -> str:
    order = ["meanwhile", "slug", *LABELS]
    return render_template(
        "organisations/profile.html",
        typed=typed,
        faults={name: faults[name] for name in order if name in faults},
        labels=LABELS,
        choices=CHOICES,
        affiliations=AFFILIATIONS,
        **context,
    )
