"""The audit rows of the reader's organisations: searching, paging and exporting."""

from flask import Blueprint, Response, abort, render_template, request
from flask.typing import ResponseReturnValue

from admin.web.audit import history
from admin.web.common import gate
from admin.web.common.fields import organisation_choices
from admin.web.common.paging import PAGE_SIZE
from vho.core.actors import Right
from vho.core.i18n import _
from vho.people.organisations import organisations
from vho.provisioning.export import audit_export
from vho.provisioning.export.audit_export import Format
from vho.support.audit_log import entries, labels, search
from vho.support.audit_log.search import AuditQuery, Found
from vho.web import current
from vho.web.forms import ButtonField, Form, SelectField, StringField

MEDIA_TYPES = {Format.CSV: "text/csv", Format.JSON: "application/json"}

pages = Blueprint("audit", __name__, url_prefix="/admin/audit")


class AuditForm(Form):
    service = StringField(_("Service’s entityID"), spellcheck="false")
    person = StringField(_("Person concerned"), spellcheck="false", autocapitalize="none")
    administrator = StringField(_("Done by"), spellcheck="false", autocapitalize="none")
    event = SelectField(_("Event"))
    since = StringField(_("From this day or time"))
    until = StringField(_("To this day or time"))
    org = SelectField(_("Organisation"))
    format = ButtonField()

    @property
    def query(self) -> AuditQuery:
        return AuditQuery(**{field.name: field.data for field in self if field is not self.format})


@pages.get("")
def index() -> str:
    return _page(AuditForm(request.args))


@pages.post("/export")
def export() -> ResponseReturnValue:
    runtime, form = current.runtime(), AuditForm()
    if (chosen := form.format.data or Format.CSV) not in MEDIA_TYPES:
        abort(400)
    with form.catching():
        content = audit_export.export(runtime, gate.actor(), form.query, Format(chosen), current.language())
        name = f"audit-{runtime.clock().astimezone(runtime.settings.zone):%Y-%m-%d}.{chosen}"
        headers = {"Content-Disposition": f"attachment; filename={name}"}
        return Response(content, mimetype=MEDIA_TYPES[Format(chosen)], headers=headers)
    return _page(form)


def _page(form: AuditForm) -> str:
    before = request.args.get("before", type=int)
    rows: list[Found] = []
    with gate.reading() as work:
        with form.catching():
            rows = search.prepare(work, form.query).rows(work, limit=PAGE_SIZE + 1, before=before)
        shown, orgs = rows[:PAGE_SIZE], organisation_choices(organisations.open_to(work, Right.MANAGE_PEOPLE))
        form.org.choices = {"": _("All"), **orgs}
        return render_template(
            "audit/index.html",
            form=form,
            query=form.query,
            entries=entries.of(work, shown),
            services=history.service_names(work, [row.service for row in shown]),
            is_first=before is None,
            older=shown[-1].id if len(rows) > PAGE_SIZE else None,
            orgs=orgs,
            families=labels.by_family(),
            today=work.today,
        )
