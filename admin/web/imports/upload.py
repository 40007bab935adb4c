"""Uploading a spreadsheet, and downloading the example and the export."""

from io import BytesIO

from flask import Blueprint, Response, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue

from admin.web.common import gate, organisation_picker
from admin.web.common.navigation import holds_anywhere
from admin.web.imports import columns
from admin.web.people.register import destination
from vho.core.actors import Right
from vho.core.error_references import ErrorCause
from vho.core.errors import NotAllowed, Refusal
from vho.core.i18n import _
from vho.models.cohorts import Cohort
from vho.models.people import Organisation
from vho.people.lifecycle import lifecycle
from vho.people.organisations import organisations
from vho.provisioning import sheets
from vho.provisioning.sheets import choices, tables, uploads
from vho.web import current
from vho.web.forms import FileField, Form, TextAreaField
from vho.web.problems import NextStep, Problem, show

pages = Blueprint("upload", __name__)

LIMITS = _(
    "At most {size} MB and {rows} rows. A workbook may unpack to at most {unzipped} MB.",
    size=tables.LARGEST_FILE // tables.MEGABYTE,
    rows=tables.MOST_ROWS,
    unzipped=tables.LARGEST_UNZIPPED // tables.MEGABYTE,
)
ENVELOPE_BYTES = 2**16


class UploadForm(Form):
    """Two HTML forms: each sends one of the fields."""

    file = FileField(_("CSV, Excel or ODS file"), LIMITS, accept=".csv,.tsv,.txt,.xlsx,.xls,.ods")
    rows = TextAreaField(_("Rows copied from a spreadsheet"), _("Copy the row of headings too."), rows=6)


@pages.url_value_preprocessor
def allow_uploads(_endpoint: str | None, _values: object) -> None:
    request.max_content_length = request.max_form_memory_size = tables.LARGEST_FILE + ENVELOPE_BYTES


@pages.errorhandler(413)
def too_large(_error: Exception) -> Response:
    advice = _("Nothing was changed. Split the file, and import the parts one by one. {limits}", limits=LIMITS)
    form_url = url_for("imports.upload.form", org=request.args.get("org"), cohort=request.args.get("cohort"))
    again = NextStep(_("Choose another file"), form_url)
    return show(Problem(413, _("The file is too large"), advice, again, kind=ErrorCause.TOO_LARGE))


@pages.get("/new")
def form() -> str:
    with gate.reading() as work:
        if not (slug := organisation_picker.implied(work)):
            return organisation_picker.choice(work, _("Import a spreadsheet"))
        organisation, cohort = destination(work, slug)
    return _page(UploadForm(), organisation, cohort)


@pages.post("/new")
def receive() -> ResponseReturnValue:
    with gate.reading() as work:
        organisation, cohort = destination(work, request.args.get("org", ""))
        earlier = choices.recall(work, organisation.id)
    form = UploadForm()
    if form.rows.raw_data:
        field, name, data = "rows", "", form.rows.data.encode("utf-8-sig", "replace")
    elif file := form.file.data:
        field, name, data = "file", tables.excerpt(file.filename or ""), file.read()
    else:
        form.add_error("file", _("Choose a file."))
        return _page(form, organisation, cohort)
    try:
        table, options = earlier.read(data, sheets.Options())
    except Refusal as refusal:
        form.add_error(field, refusal.reason)
        return _page(form, organisation, cohort)
    with gate.writing() as work:
        upload = uploads.keep(work, organisation, name or _("Pasted rows").into(current.language()), data)
    return columns.preview_or_ask(upload, earlier, table, options)


@pages.get("/example")
def example() -> Response:
    if not holds_anywhere(Right.MANAGE_PEOPLE):
        raise NotAllowed()
    return _download(sheets.example(current.language()), "example.csv")


@pages.post("/export")
def export() -> Response:
    with gate.writing() as work:
        organisation = organisations.find(work, request.args.get("org", ""))
        data = sheets.export(work, organisation)
    return _download(data, f"{organisation.slug}-{work.today}.csv")


def _download(data: bytes, name: str) -> Response:
    return send_file(BytesIO(data), "text/csv", as_attachment=True, download_name=name)


def _page(form: UploadForm, organisation: Organisation, cohort: Cohort | None) -> str:
    with gate.reading() as work:
        no_room = lifecycle.why_no_room(work, organisation)
    return render_template("imports/upload.html", form=form, organisation=organisation, cohort=cohort, no_room=no_room)
