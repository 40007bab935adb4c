"""The form for an upload's column mapping, encoding and other import options."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, fields

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from admin.web.common import gate
from vho.core import sanitize
from vho.core.errors import Refusal
from vho.core.i18n import LANGUAGES, Phrase, _, in_each_language
from vho.models.imports import Upload
from vho.provisioning import sheets
from vho.provisioning.entries import Entry, Source, SourceType
from vho.provisioning.plans import plans
from vho.provisioning.sheets import Options, Table, uploads
from vho.web import current

pages = Blueprint("columns", __name__, url_prefix="/files/<int:upload_id>")


def go_on(upload: Upload, table: Table) -> ResponseReturnValue:
    """Straight to the preview, if nothing needs a choice."""
    columns = _guess(table)
    try:
        entries = sheets.to_entries(table, columns, Options())
    except Refusal:
        return redirect(url_for("imports.columns.form", upload_id=upload.id, cohort=request.args.get("cohort")), 303)
    return _draft(upload, table, columns, Options(), entries)


@pages.get("")
def form(upload_id: int) -> str:
    upload, data = _kept(upload_id)
    last = {} if "afresh" in request.args else upload.reading
    options = Options(**last.get("options", {}))
    table = sheets.read(data, options)
    return _form(upload, table, last.get("columns") or _guess(table), options, {})


@pages.post("")
def choose(upload_id: int) -> ResponseReturnValue:
    upload, data = _kept(upload_id)
    options = Options(**{option.name: _typed(option.name) for option in fields(Options)})
    table = sheets.read(data, options)
    # Until the file itself is understood, its columns are not known, and the form has none.
    has_columns = "column-0" in request.form
    columns = _chosen(table) if has_columns else _guess(table)
    unsettled = sheets.ambiguities(table, columns, options)
    asked = request.form.getlist("asked")
    faults: dict[str, Phrase | str] = {
        one.option: _("Choose one of the answers.") for one in unsettled if one.option in asked
    }
    if not unsettled:
        try:
            entries = sheets.to_entries(table, columns, options)
        except Refusal as refusal:
            faults = {"columns": refusal.reason} if has_columns else {}
        else:
            return _draft(upload, table, columns, options, entries)
    return _form(upload, table, columns, options, faults)


@pages.errorhandler(uploads.UnknownUpload)
def no_longer_kept(_refusal: Refusal) -> ResponseReturnValue:
    return render_template("imports/gone.html"), 404


def _kept(upload_id: int) -> tuple[Upload, bytes]:
    with gate.reading() as work:
        upload = uploads.find(work, upload_id)
        return upload, uploads.content(work, upload)


def _typed(name: str) -> str:
    return sanitize.only(request.form.get(name, "")[:256])


def _guess(table: Table) -> list[str]:
    return sheets.guess_columns(table, operator=gate.actor().is_operator)


def _chosen(table: Table) -> list[str]:
    allowed = sheets.targets(operator=gate.actor().is_operator, header=table.header)
    typed = (_typed(f"column-{index}") for index in range(len(table.header)))
    return [column if column in allowed else "" for column in typed]


def _draft(
    upload: Upload, table: Table, columns: Sequence[str], options: Options, entries: Sequence[Entry]
) -> ResponseReturnValue:
    source = Source(SourceType.FILE, upload.organisation_id)
    plan_id = plans.draft(current.runtime(), gate.actor(), source, entries, title=upload.name)
    notes = sheets.notes(table, columns, options)
    encoding = sheets.encoding_note(table, columns)
    reading = {
        "options": asdict(options),
        "encoding": encoding and in_each_language(encoding),
        "has_other_encodings": len(table.encodings) > 1,
        "columns": columns,
        "headings": [table.column_name(index) for index in range(len(columns))],
        "ignored": sheets.ignored(table, columns),
        "notes": {language: [note.into(language) for note in notes] for language in LANGUAGES},
    }
    with gate.writing() as work:
        if replaced := uploads.link(work, upload.id, plan_id, reading):
            with suppress(Refusal):  # Someone has confirmed or discarded it meanwhile.
                plans.discard(work, replaced)
    return redirect(url_for("imports.plan", plan_id=plan_id, cohort=request.args.get("cohort")), 303)


def _form(
    upload: Upload, table: Table, columns: Sequence[str], options: Options, faults: Mapping[str, Phrase | str]
) -> str:
    # Those already answered are asked too, so that an answer can be changed.
    questions = table.ambiguities or sheets.ambiguities(table, columns, Options())
    return render_template(
        "imports/columns.html",
        upload=upload,
        table=table,
        columns=columns,
        questions=questions,
        encodings={name: f"{name}: {sample}" for name, sample in sheets.encoding_samples(table, columns).items()},
        answers=asdict(options),
        targets={"": _("Ignore this column"), **sheets.targets(operator=gate.actor().is_operator, header=table.header)},
        letter=sheets.letter,
        faults=faults,
    )
