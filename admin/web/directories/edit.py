"""The operator's forms: adding, editing and removing a directory."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from admin.web.common import gate
from admin.web.common.organisation_picker import opened
from admin.web.organisations import forms
from vho.attributes.catalogue import AFFILIATIONS
from vho.core.actors import Right
from vho.core.errors import InvalidInput
from vho.core.i18n import Phrase, _
from vho.core.work import Work
from vho.models.directories import Directory
from vho.models.people import Organisation
from vho.people.directories import directories
from vho.people.directories.config import TARGETS, DirectoryConfig, setup_of
from vho.people.directories.presets import KEY_ATTRIBUTES, PRESETS
from vho.provisioning.directory import key_change
from vho.web import current, notices

pages = Blueprint("setting_up", __name__)

LABELS = {
    "name": _("Name"),
    "preset": _("Kind of directory"),
    "url": _("Server"),
    "second_url": _("Second server"),
    "start_tls": _("Use StartTLS with an ldap:// address"),
    "ca_certificates": _("Certificate authority"),
    "bind_dn": _("Bind DN"),
    "password": _("Password of the bind DN"),
    "base_dn": _("Base DN of the people"),
    "filter": _("Filter for the people"),
    "key_attribute": _("Key attribute"),
    "login_domain": _("Sign-in domain"),
    "attribute_map": _("Attribute map"),
    "affiliations": _("Relationship, where an entry names none"),
    "group_base_dn": _("Base DN of the groups"),
    "group_filter": _("Filter for the groups"),
    "interval_minutes": _("Minutes between syncs"),
    "is_scheduled": _("Sync on a schedule"),
}
TICKS = ("start_tls", "is_scheduled")


@pages.get("/organisations/<slug>/directories/new")
def new(slug: str) -> str:
    with gate.reading() as work:
        return _form(opened(work, slug, Right.OPERATE), _typed_of(DirectoryConfig()), {})


@pages.post("/organisations/<slug>/directories/new")
def add(slug: str) -> ResponseReturnValue:
    typed = forms.typed(LABELS)
    try:
        with gate.writing() as work:
            organisation = opened(work, slug, Right.OPERATE)
            directory = directories.add(work, organisation, _setup(typed))
    except InvalidInput as faulty:
        with gate.reading() as work:
            return _form(opened(work, slug, Right.OPERATE), typed, faulty.faults)
    notices.say(_("The directory is added. Next, test the connection."))
    return redirect(url_for("directories.show", directory_id=directory.id), 303)


@pages.get("/directories/<int:directory_id>/edit")
def edit(directory_id: int) -> str:
    with gate.reading() as work:
        directory = _opened(work, directory_id)
        typed = _typed_of(setup_of(directory))
        return _form(directory.organisation, typed, {}, directory=directory, version=directory.version)


@pages.post("/directories/<int:directory_id>/edit")
def save(directory_id: int) -> ResponseReturnValue:
    typed, version = forms.typed(LABELS), request.form.get("version", 0, type=int)
    with gate.reading() as work:
        directory = _opened(work, directory_id)
        context: dict[str, Any] = {"directory": directory, "version": directory.version}
        if version != directory.version:
            theirs = forms.differences(_typed_of(setup_of(directory)), typed | {"password": ""})
            fault = _("Someone else changed this directory after you opened the form, so nothing was saved.")
            return _form(directory.organisation, typed, {"meanwhile": fault}, theirs=theirs, **context), 409
    try:
        key_change.change(current.runtime(), gate.actor(), directory_id, _setup(typed), version=version)
    except InvalidInput as faulty:
        return _form(directory.organisation, typed, faulty.faults, **context)
    notices.say(_("The directory is saved. A dry run shows what the next sync will do."))
    return redirect(url_for("directories.show", directory_id=directory_id), 303)


@pages.get("/directories/<int:directory_id>/remove")
def confirm_removal(directory_id: int) -> str:
    with gate.reading() as work:
        directory = _opened(work, directory_id)
        people = directories.head_counts(work).get(directory.id, 0)
        return render_template("directories/remove.html", directory=directory, people=people)


@pages.post("/directories/<int:directory_id>/remove")
def remove(directory_id: int) -> ResponseReturnValue:
    with gate.writing() as work:
        directory = directories.find(work, directory_id)
        slug = directory.organisation.slug
        directories.remove(work, directory)
    notices.say(_("The directory is removed."))
    return redirect(url_for("directories.index", slug=slug), 303)


def _opened(work: Work, directory_id: int) -> Directory:
    directory = directories.find(work, directory_id)
    work.actor.require_operator()
    return directory


def _typed_of(setup: DirectoryConfig) -> dict[str, str]:
    return {
        **asdict(setup),
        **{name: "yes" if getattr(setup, name) else "" for name in TICKS},
        "affiliations": "\n".join(setup.affiliations),
        "attribute_map": "\n".join(f"{target} = {name}" for target, name in setup.attribute_map.items()),
    }


def _setup(typed: Mapping[str, str]) -> DirectoryConfig:
    # A line without “=” is taken for both sides, as in `ou`; the verb says so if it is no target.
    sides = (line.split("=", 1) for line in typed["attribute_map"].splitlines() if line.strip())
    chosen: dict[str, Any] = {
        **typed,
        **{name: bool(typed[name]) for name in TICKS},
        "affiliations": typed["affiliations"].split(),
        "attribute_map": {pair[0].strip(): pair[-1] for pair in sides},
    }
    return DirectoryConfig(**chosen)


def _form(organisation: Organisation, typed: Mapping[str, str], faults: Mapping[str, Phrase], **context: object) -> str:
    return render_template(
        "directories/form.html",
        organisation=organisation,
        typed=typed,
        faults={name: faults[name] for name in ["meanwhile", *LABELS] if name in faults},
        labels=LABELS,
        kinds={name: preset.label for name, preset in PRESETS.items()},
        keys={"": _("The usual one for this kind of directory")} | {name: name for name in KEY_ATTRIBUTES},
        targets=TARGETS,
        affiliations={name: label for name, label in AFFILIATIONS.items() if name in organisation.affiliations},
        **context,
    )
