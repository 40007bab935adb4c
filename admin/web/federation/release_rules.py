"""The operator's release rules."""

from collections.abc import Mapping

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from admin.web.common import gate
from admin.web.federation import service
from vho.attributes.catalogue import CATALOGUE
from vho.attributes.rules import Effect, Rule
from vho.core.errors import BadValue, InvalidInput, ValidationErrors
from vho.core.i18n import Phrase, _
from vho.core.work import Work
from vho.federation import release_rules, store
from vho.web import current, notices

pages = Blueprint("rules", __name__, url_prefix="/rules")

FIELDS = ("attribute", "effect", "reach", "target", "values")
EFFECTS = {
    Effect.ALLOW.value: _("Allow: a sensitive attribute, or the entitlements below, may go if the service asks"),
    Effect.ADD.value: _("Add: it goes even if the service does not ask"),
    Effect.DENY.value: _("Deny: it never goes, whatever other rules say"),
}
REACHES = {"service": _("One service"), "category": _("The services of an entity category"), "all": _("Every service")}


@pages.get("")
def index() -> str:
    with gate.reading() as work:
        return render_template("federation/rules.html", rules=release_rules.list_rules(work))


@pages.get("/new")
def new() -> str:
    return _form(dict.fromkeys(FIELDS, "") | {"reach": "service", "target": request.args.get("service", "")}, {})


@pages.post("/new")
def add() -> ResponseReturnValue:
    typed = {name: request.form.get(name, "") for name in FIELDS}
    try:
        with gate.writing() as work:
            rule = _rule(work, typed)
            number = release_rules.add(work, rule)
    except InvalidInput as faulty:
        return _form(typed, faulty.faults)
    except BadValue as bad:
        # What is left is about the fields taken together.
        return _form(typed, {"rule": bad.reason})
    return _done(rule, _("Rule {number} is in force.", number=number))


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


def _rule(work: Work, typed: Mapping[str, str]) -> Rule:
    faults, reach, target = ValidationErrors(), typed["reach"], typed["target"].strip()
    for name, choices in (("attribute", CATALOGUE), ("effect", EFFECTS), ("reach", REACHES)):
        if typed[name] not in choices:
            faults.add(name, _("Choose one from the list."))
    if reach == "all" and target:
        faults.add("target", _("Leave this empty for a rule that holds for every service."))
    elif reach != "all" and not target:
        faults.add("target", _("Give the service’s whole entityID or the category’s whole URI."))
    elif reach == "service" and not store.is_listed(work, target):
        faults.add("target", _("No service has this entityID. Copy it from the list of services."))
    faults.refuse()
    return Rule(
        Effect(typed["effect"]),
        typed["attribute"],
        target if reach == "service" else None,
        target if reach == "category" else None,
        tuple(line for line in typed["values"].splitlines() if line.strip()),
    )


def _done(rule: Rule, news: Phrase) -> ResponseReturnValue:
    if rule.service:
        return service.done(rule.service, news)
    notices.say(news)
    return redirect(url_for("federation.rules.index"), 303)


def _form(typed: Mapping[str, str], faults: Mapping[str, Phrase]) -> str:
    attributes = {name: f"{name} – {one.label.into(current.language())}" for name, one in sorted(CATALOGUE.items())}
    return render_template(
        "federation/new_rule.html",
        typed=typed,
        faults=faults,
        attributes={"": ""} | attributes,
        effects=EFFECTS,
        reaches=REACHES,
    )
