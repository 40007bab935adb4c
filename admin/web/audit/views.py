"""The audit rows of the reader's organisations: searching, paging and exporting."""

from collections.abc import Mapping
from dataclasses import fields

from flask import Blueprint, Response, abort, render_template, request
from flask.typing import ResponseReturnValue

from admin.web.audit import history, labels
from admin.web.common import gate
from admin.web.common.paging import PAGE_SIZE
from vho.core.actors import Right
from vho.core.errors import InvalidInput
from vho.core.i18n import Phrase
from vho.people.organisations import organisations
from vho.provisioning.export import audit_export
from vho.provisioning.export.audit_export import Format
from vho.support import audit_search
from vho.support.audit_search import AuditQuery, Found
from vho.web import current

MEDIA_TYPES = {Format.CSV: "text/csv", Format.JSON: "application/json"}

pages = Blueprint("audit", __name__, url_prefix="/admin/audit")


@pages.get("")
def index() -> str:
    return _page(_query(request.args))


@pages.post("/export")
def export() -> ResponseReturnValue:
    runtime, query = current.runtime(), _query(request.form)
    if (typed := request.form.get("format", Format.CSV)) not in MEDIA_TYPES:
        abort(400)
    try:
        content = audit_export.export(runtime, gate.actor(), query, form := Format(typed))
    except InvalidInput:
        return _page(query)
    name = f"audit-{runtime.clock().astimezone(runtime.settings.zone):%Y-%m-%d}.{form}"
    return Response(
        content, mimetype=MEDIA_TYPES[form], headers={"Content-Disposition": f"attachment; filename={name}"}
    )


def _query(sent: Mapping[str, str]) -> AuditQuery:
    return AuditQuery(**{field.name: sent.get(field.name, "") for field in fields(AuditQuery)})


def _page(query: AuditQuery) -> str:
    before = request.args.get("before", type=int)
    rows: list[Found] = []
    faults: Mapping[str, Phrase] = {}
    with gate.reading() as work:
        try:
            rows = audit_search.prepare(work, query).rows(work, limit=PAGE_SIZE + 1, before=before)
        except InvalidInput as faulty:
            faults = faulty.faults
        shown = rows[:PAGE_SIZE]
        return render_template(
            "audit/index.html",
            query=query,
            faults=faults,
            rows=list(zip(shown, history.in_words(work, shown), strict=True)),
            is_first=before is None,
            older=shown[-1].id if len(rows) > PAGE_SIZE else None,
            places={place.slug: place for place in organisations.open_to(work, Right.MANAGE_PEOPLE)},
            families=labels.by_family(),
            today=work.today,
        )
