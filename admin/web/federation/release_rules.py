"""Listing, adding and removing attribute release rules."""

from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue

from admin.web.common import gate
from admin.web.federation import service
from vho.attributes.catalogue import CATALOGUE
from vho.attributes.rules import Effect, Rule
from vho.core.errors import BadValue, ValidationErrors
from vho.core.i18n import Phrase, _
from vho.core.work import Work
from vho.federation import release_rules, store
from vho.web import current, notices
from vho.web.forms import Form, RadioField, SelectField, StringField, TextAreaField

pages = Blueprint("rules", __name__, url_prefix="/rules")

EFFECTS = {
    Effect.ALLOW.value: _("Allow: a sensitive attribute, or the entitlements below, may go if the service asks"),
    Effect.ADD.value: _("Add: it goes even if the service does not ask"),
    Effect.DENY.value: _("Deny: it never goes, whatever other rules say"),
}
SCOPES = {"service": _("One service"), "category": _("The services of an entity category"), "all": _("Every service")}


class RuleForm(Form):
    attribute = SelectField(_("Attribute"))
    effect = RadioField(_("What the rule does"), choices=EFFECTS)
    scope = RadioField(_("Which services"), choices=SCOPES, default="service")
    target = StringField(_("The service’s entityID, or the category’s URI"), autocapitalize="none", spellcheck="false")
    values = TextAreaField(
        _("Only these values"), _("One on each line; a final * marks a prefix. Leave it empty for the whole attribute.")
    )


@pages.get("")
def index() -> str:
    with gate.reading() as work:
        return render_template("federation/rules.html", rules=release_rules.list_rules(work))


@pages.route("/new", methods=["GET", "POST"])
def new() -> ResponseReturnValue:
    form = RuleForm(target=request.args.get("service"))
    labels = {name: f"{name} – {one.label.into(current.language())}" for name, one in sorted(CATALOGUE.items())}
    form.attribute.choices = {"": "", **labels}
    if form.is_submitted():
        try:
            with form.catching():
                with gate.writing() as work:
                    number = release_rules.add(work, rule := _rule(work, form))
                return _done(rule, _("Rule {number} is in force.", number=number))
        except BadValue as bad:  # It is about the fields taken together.
            form.add_error("rule", bad.reason)
    return render_template("federation/new_rule.html", form=form)


@pages.get("/<int:number>/remove")
def confirm_removal(number: int) -> str:
    with gate.reading() as work:
        rule = release_rules.list_rules(work).get(number) or abort(404)
    return render_template("federation/remove_rule.html", number=number, rule=rule)


@pages.post("/<int:number>/remove")
def remove(number: int) -> ResponseReturnValue:
    with gate.writing() as work:
        rule = release_rules.remove(work, number)
    return _done(rule, _("Rule {number} is removed.", number=number))


def _rule(work: Work, form: RuleForm) -> Rule:
    errors, scope, target = ValidationErrors(), form.scope.data, form.target.data.strip()
    for field in (form.attribute, form.effect, form.scope):
        if not field.data or field.data not in field.choices:
            errors.add(field.name, _("Choose one from the list."))
    if scope == "all" and target:
        errors.add("target", _("Leave this empty for a rule that holds for every service."))
    elif scope != "all" and not target:
        errors.add("target", _("Give the service’s whole entityID or the category’s whole URI."))
    elif scope == "service" and not store.is_listed(work, target):
        # A typo guard: the verb and the command allow a rule for a service that is not listed yet.
        errors.add("target", _("No service has this entityID. Copy it from the list of services."))
    errors.refuse()
    return Rule(
        Effect(form.effect.data),
        form.attribute.data,
        target if scope == "service" else None,
        target if scope == "category" else None,
        tuple(line for line in form.values.data.splitlines() if line.strip()),
    )


def _done(rule: Rule, notice: Phrase) -> ResponseReturnValue:
    if rule.service:
        return service.done(rule.service, notice)
    return notices.done(notice, "federation.rules.index")
