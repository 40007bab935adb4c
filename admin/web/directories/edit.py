"""The operator's forms: adding, editing and removing a directory."""

from dataclasses import asdict
from typing import Any

from flask import Blueprint, render_template
from flask.typing import ResponseReturnValue

from admin.web.common import gate
from admin.web.common.fields import LongForm
from admin.web.common.organisation_picker import opened
from vho.attributes.vocabulary import AFFILIATIONS
from vho.core import stale
from vho.core.actors import Right
from vho.core.i18n import _
from vho.core.work import Work
from vho.models.directories import Directory
from vho.models.people import Organisation, Person
from vho.people.directories import directories
from vho.people.directories.config import TARGETS, DirectoryConfig, config_of
from vho.people.directories.presets import KEY_ATTRIBUTES, PRESETS
from vho.people.roles import queries as role_queries
from vho.provisioning.directory import key_change
from vho.web import current, notices
from vho.web.forms import BooleanField, CheckboxListField, SelectField, StampField, StringField, TextAreaField

pages = Blueprint("edit", __name__)

VERBATIM: dict[str, Any] = {"autocapitalize": "none", "spellcheck": "false"}


class DirectoryForm(LongForm):
    """The visible fields are those of DirectoryConfig. The template has the hints."""

    version = StampField()
    name = StringField(_("Name"))
    preset = SelectField(_("Kind of directory"), choices={name: preset.label for name, preset in PRESETS.items()})
    url = StringField(_("Server"), inputmode="url", **VERBATIM)
    second_url = StringField(_("Second server"), inputmode="url", **VERBATIM)
    start_tls = BooleanField(_("Use StartTLS with an ldap:// address"))
    ca_certificates = TextAreaField(_("Certificate authority"))
    bind_dn = StringField(_("Bind DN"), autocomplete="off", **VERBATIM)
    password = StringField(_("Password of the bind DN"), type="password", autocomplete="new-password")
    base_dn = StringField(_("Base DN of the people"), **VERBATIM)
    filter = StringField(_("Filter for the people"), **VERBATIM)
    key_attribute = SelectField(
        _("Key attribute"),
        choices={"": _("The usual one for this kind of directory"), **{name: name for name in KEY_ATTRIBUTES}},
    )
    login_domain = StringField(_("Sign-in domain"), **VERBATIM)
    attribute_map = TextAreaField(_("Attribute map"), rows=5)
    affiliations = CheckboxListField(_("Relationship, where an entry names none"))
    group_base_dn = StringField(_("Base DN of the groups"), **VERBATIM)
    group_filter = StringField(_("Filter for the groups"), **VERBATIM)
    interval_minutes = StringField(_("Minutes between syncs"), inputmode="numeric", **VERBATIM)
    is_scheduled = BooleanField(_("Sync on a schedule"))

    def __init__(self, stored: DirectoryConfig, version: str | None = None) -> None:
        lines = "\n".join(f"{target} = {name}" for target, name in stored.attribute_map.items())
        super().__init__(data=asdict(stored) | {"attribute_map": lines, "version": version})

    @property
    def config(self) -> DirectoryConfig:
        # A line without “=”, such as `ou`, names both the target and the attribute.
        pairs = (line.split("=", 1) for line in self.attribute_map.data.splitlines() if line.strip())
        values = {field.name: field.data for field in self if field is not self.version}
        values["attribute_map"] = {pair[0].strip(): pair[-1] for pair in pairs}
        return DirectoryConfig(**values)


@pages.route("/organisations/<slug>/directories/new", methods=["GET", "POST"])
def new(slug: str) -> ResponseReturnValue:
    with gate.reading() as work:
        organisation = opened(work, slug, Right.OPERATE)
    form = DirectoryForm(DirectoryConfig())
    if form.is_submitted():
        with form.catching():
            with gate.writing() as work:
                directory = directories.add(work, opened(work, slug, Right.OPERATE), form.config)
            notice = _("The directory is added. Next, test the connection.")
            return notices.done(notice, "directories.show", directory_id=directory.id)
    return _page(form, organisation)


@pages.route("/directories/<int:directory_id>/edit", methods=["GET", "POST"])
def edit(directory_id: int) -> ResponseReturnValue:
    with gate.reading() as work:
        directory = _opened(work, directory_id)
        organisation, form = directory.organisation, DirectoryForm(config_of(directory), stale.stamp(directory.version))
    if form.is_submitted():
        with form.catching():
            key_change.change(current.runtime(), gate.actor(), directory_id, form.config, seen=form.version.data)
            notice = _("The directory is saved. A dry run shows what the next sync will do.")
            return notices.done(notice, "directories.show", directory_id=directory_id)
    return _page(form, organisation, directory), form.status_code


@pages.get("/directories/<int:directory_id>/remove")
def confirm_removal(directory_id: int) -> str:
    with gate.reading() as work:
        directory = _opened(work, directory_id)
        people = directories.head_counts(work).get(directory.id, 0)
        holders = role_queries.matching(work, Person.directory_id == directory.id)
        administrators = sorted({f"{held.name} ({held.username})" for held in holders})
        return render_template(
            "directories/remove.html", directory=directory, people=people, administrators=administrators
        )


@pages.post("/directories/<int:directory_id>/remove")
def remove(directory_id: int) -> ResponseReturnValue:
    with gate.writing() as work:
        directory = directories.find(work, directory_id)
        slug = directory.organisation.slug
        directories.remove(work, directory)
    return notices.done(_("The directory is removed."), "directories.index", slug=slug)


def _opened(work: Work, directory_id: int) -> Directory:
    directory = directories.find(work, directory_id)
    work.actor.require_operator()
    return directory


def _page(form: DirectoryForm, organisation: Organisation, directory: Directory | None = None) -> str:
    form.affiliations.choices = {key: label for key, label in AFFILIATIONS.items() if key in organisation.affiliations}
    return render_template(
        "directories/form.html", form=form, organisation=organisation, directory=directory, targets=TARGETS
    )
