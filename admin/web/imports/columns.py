"""The form for an upload's column mapping, encoding and other import options."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, fields

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from admin.web.common import gate
from vho.core import sanitize
from vho.core.errors import Refusal
from vho.core.i18n import LANGUAGES, _, in_each_language
from vho.models.imports import Upload
from vho.provisioning import sheets
from vho.provisioning.entries import Entry, Source, SourceType
from vho.provisioning.plans import plans
from vho.provisioning.sheets import Options, Table, encoding_preview, uploads
from vho.web import current
from vho.web.forms import CheckboxListField, Form, HiddenField, RadioField, SelectField

pages = Blueprint("columns", __name__, url_prefix="/files/<int:upload_id>")


class OptionsForm(Form):
    """One field for each of `Options`. `_with_columns` adds a select for each column of the file."""

    encoding = SelectField(_("Character encoding"), _("Choose the one in which the name is spelled correctly."))
    shown_in = HiddenField()
    """The encoding in which the page showed the headings."""
    sheet = RadioField()
    first_row = RadioField()
    name_order = RadioField()
    date_order = RadioField()
    asked = CheckboxListField()
    """The options that the page asked about. Only these can be reported as unanswered."""
    columns = HiddenField(_("What does each column hold?"))
    """Never sent: it carries the legend and the error of the columns' fieldset."""


def preview_or_ask(upload: Upload, table: Table) -> ResponseReturnValue:
    """Straight to the preview, if nothing needs a choice."""
    columns = _guess(table)
    try:
        entries = sheets.to_entries(table, columns, Options())
    except Refusal:
        return redirect(url_for("imports.columns.form", upload_id=upload.id, cohort=request.args.get("cohort")), 303)
    return _draft(upload, table, columns, Options(), entries)


@pages.get("")
def form(upload_id: int) -> str:
    upload, data = _load(upload_id)
    last = {} if "afresh" in request.args else upload.reading
    options = Options(**last.get("options", {}))
    table = sheets.read(data, options)
    return _page(_with_columns(table), upload, table, last.get("columns") or _guess(table), options)


@pages.post("")
def choose(upload_id: int) -> ResponseReturnValue:
    upload, data = _load(upload_id)
    sent = OptionsForm().data
    options = Options(**{option.name: sanitize.strip_controls(sent[option.name][:256]) for option in fields(Options)})
    table = sheets.read(data, options)
    form = _with_columns(table)
    # While the sheet or the header row is still in question, the page has no column fields.
    selects = [form[f"column-{index}"] for index in range(len(table.header))]
    has_columns = any(select.raw_data for select in selects)
    columns = [one.data if one.data in one.choices else "" for one in selects] if has_columns else _guess(table)
    if form.shown_in.data != options.encoding:  # An accented heading may be readable only now.
        guesses = zip(columns, _guess(table), table.header, strict=True)
        columns = [one if one or heading.isascii() or guess in columns else guess for one, guess, heading in guesses]
    unanswered = sheets.ambiguities(table, columns, options)
    for question in unanswered:
        if question.option in form.asked.data:
            form.add_error(question.option, _("Choose one of the answers."))
    if not unanswered:
        try:
            entries = sheets.to_entries(table, columns, options)
        except Refusal as refusal:
            if has_columns:
                form.add_error("columns", refusal.reason)
        else:
            return _draft(upload, table, columns, options, entries)
    return _page(form, upload, table, columns, options)


@pages.errorhandler(uploads.UnknownUpload)
def no_longer_kept(_refusal: Refusal) -> ResponseReturnValue:
    return render_template("imports/gone.html"), 404


def _load(upload_id: int) -> tuple[Upload, bytes]:
    with gate.reading() as work:
        upload = uploads.find(work, upload_id)
        return upload, uploads.content(work, upload)


def _guess(table: Table) -> list[str]:
    return sheets.guess_columns(table, operator=gate.actor().is_operator)


def _with_columns(table: Table) -> OptionsForm:
    targets = {"": _("Ignore this column"), **sheets.targets(operator=gate.actor().is_operator, header=table.header)}
    selects = {}
    for index, heading in enumerate(table.header):
        label, sample = sheets.letter(index), table.sample(index)
        hint = _("For example: {sample}", sample=sample) if sample else _("This column is empty.")
        label += f": {table.column_name(index)}" if heading else ""
        selects[f"column-{index}"] = SelectField(label, hint, choices=targets)
    return OptionsForm.with_fields(selects)()


def _draft(
    upload: Upload, table: Table, columns: Sequence[str], options: Options, entries: Sequence[Entry]
) -> ResponseReturnValue:
    source = Source(SourceType.FILE, upload.organisation_id)
    plan_id = plans.draft(current.runtime(), gate.actor(), source, entries, title=upload.name)
    notes = sheets.notes(table, columns, options)
    encoding = encoding_preview.note(table, columns)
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


def _page(form: OptionsForm, upload: Upload, table: Table, columns: Sequence[str], options: Options) -> str:
    shown = asdict(options) | {f"column-{index}": column for index, column in enumerate(columns)}
    for field in form:
        field.data = shown.get(field.name, field.data)
    form.encoding.choices = {name: f"{name}: {text}" for name, text in encoding_preview.samples(table, columns).items()}
    form.encoding.data = form.shown_in.data = next(iter(table.encodings), "")
    # Answered questions are shown too, so that an answer can be changed.
    questions = table.ambiguities or sheets.ambiguities(table, columns, Options())
    return render_template(
        "imports/columns.html", form=form, upload=upload, table=table, questions=questions, answers=asdict(options)
    )
