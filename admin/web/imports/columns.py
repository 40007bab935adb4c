"""The form for an upload's column mapping, encoding and other import options."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, fields, replace

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from admin.web.common import gate
from vho.core import sanitize
from vho.core.errors import Refusal
from vho.core.i18n import LANGUAGES, Phrase, _, in_each_language
from vho.models.imports import Upload
from vho.provisioning import sheets
from vho.provisioning.entries import Source, SourceType
from vho.provisioning.plans import plans
from vho.provisioning.sheets import Options, Table, choices, encoding_preview, mapping, people, uploads
from vho.provisioning.sheets.choices import Choices
from vho.provisioning.sheets.tables import NO_HEADER
from vho.web import current
from vho.web.forms import CheckboxListField, Form, HiddenField, RadioField, SelectField

pages = Blueprint("columns", __name__, url_prefix="/files/<int:upload_id>")


class OptionsForm(Form):
    """One field for each of `Options`. `_with_columns` adds a select for each column of the file."""

    encoding = SelectField(_("Character encoding"), _("Choose the one in which the name is spelled correctly."))
    shown_in = HiddenField()
    """The encoding in which the page showed the headings."""
    sheet = RadioField()
    header_row = SelectField(
        _("Which row holds the headings?"),
        _("The rows above it are skipped. If you change it, you see the columns again."),
    )
    shown_row = HiddenField()
    """The row whose headings the page showed."""
    first_row = RadioField()
    name_order = RadioField()
    date_order = RadioField()
    asked = CheckboxListField()
    """The options that the page asked about. Only these can be reported as unanswered."""
    columns = HiddenField(_("What does each column hold?"))
    """Never sent: it carries the legend and the error of the columns' fieldset."""


def preview_or_ask(upload: Upload, earlier: Choices, table: Table, options: Options) -> ResponseReturnValue:
    """Straight to the preview, if nothing needs a choice."""
    asking = url_for("imports.columns.form", upload_id=upload.id, cohort=request.args.get("cohort"))
    return _draft_unasked(upload, earlier, table, options) or redirect(asking, 303)


@pages.get("")
def form(upload_id: int) -> str:
    upload, data, earlier = _load(upload_id)
    if "afresh" in request.args:
        table = sheets.read(data, Options())
        return _page(_with_columns(table), upload, table, earlier.proposed(table), Options(), earlier)
    table, options = earlier.read(data, Options(**upload.reading.get("options", {})))
    columns = upload.reading.get("columns", ())
    if len(columns) != len(table.header):
        columns = earlier.proposed(table)
    return _page(_with_columns(table), upload, table, columns, earlier.answered(table, columns, options), earlier)


@pages.post("")
def choose(upload_id: int) -> ResponseReturnValue:
    upload, data, earlier = _load(upload_id)
    sent = OptionsForm().data
    options = Options(**{option.name: sanitize.strip_controls(sent[option.name][:256]) for option in fields(Options)})
    try:
        (table, options), bad_row = earlier.read(data, options), None
    except Refusal as refusal:  # If the row is not to blame, this is refused again.
        (table, options), bad_row = earlier.read(data, replace(options, header_row=sent["shown_row"])), refusal.reason
    form, proposed = _with_columns(table), earlier.proposed(table)
    if bad_row:
        form.add_error("header_row", bad_row)
    if sent["header_row"] != sent["shown_row"]:
        return _page(form, upload, table, proposed, options, earlier)
    # While the sheet or the header row is still in question, the page has no column fields.
    selects = [form[f"column-{index}"] for index in range(len(table.header))]
    if not any(select.raw_data for select in selects):
        _require_answers(form, table, proposed, options)
        drafted = _draft_unasked(upload, earlier, table, options)
        return drafted or _page(form, upload, table, proposed, earlier.answered(table, proposed, options), earlier)
    columns = [one.data if one.data in one.choices else "" for one in selects]
    if form.shown_in.data != options.encoding:  # An accented heading may be readable only now.
        guesses = zip(columns, proposed, table.header, strict=True)
        columns = [one if one or heading.isascii() or guess in columns else guess for one, guess, heading in guesses]
    try:
        mapping.check(table, columns)
    except Refusal as refusal:
        form.add_error("columns", refusal.reason)
    if _require_answers(form, table, columns, options) or form.errors:
        return _page(form, upload, table, columns, options, earlier)
    with gate.writing() as work:
        choices.remember(work, upload.organisation_id, table, columns, options)
    return _draft(upload, table, columns, options, {})


@pages.errorhandler(uploads.UnknownUpload)
def no_longer_kept(_refusal: Refusal) -> ResponseReturnValue:
    return render_template("imports/gone.html"), 404


def _load(upload_id: int) -> tuple[Upload, bytes, Choices]:
    with gate.reading() as work:
        upload = uploads.find(work, upload_id)
        return upload, uploads.content(work, upload), choices.recall(work, upload.organisation_id)


def _require_answers(form: OptionsForm, table: Table, columns: Sequence[str], options: Options) -> bool:
    """Whether any question is open."""
    unanswered = sheets.ambiguities(table, columns, options)
    for question in unanswered:
        if question.option in form.asked.data:
            form.add_error(question.option, _("Choose one of the answers."))
    return bool(unanswered)


def _draft_unasked(upload: Upload, earlier: Choices, table: Table, options: Options) -> ResponseReturnValue | None:
    """None if the administrator must see the columns first. Without headings, nothing shows that they have moved."""
    columns = earlier.columns(table)
    options = earlier.answered(table, columns, options)
    if not any(table.header) or earlier.is_borrowed(table):
        return None
    if earlier.missed_addresses(table, columns) or sheets.ambiguities(table, columns, options):
        return None
    try:
        mapping.check(table, columns)
    except Refusal:
        return None
    return _draft(upload, table, columns, options, earlier.notes(table, columns))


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
    upload: Upload, table: Table, columns: Sequence[str], options: Options, recalled: Mapping[int, Phrase]
) -> ResponseReturnValue:
    source, entries = Source(SourceType.FILE, upload.organisation_id), sheets.to_entries(table, columns, options)
    plan_id = plans.draft(current.runtime(), gate.actor(), source, entries, title=upload.name)
    notes = [*sheets.notes(table, columns, options), *recalled.values(), *people.examples(table, columns, options)]
    warnings = mapping.address_warnings(table, columns)
    encoding = encoding_preview.note(table, columns)
    reading = {
        "options": asdict(options),
        "encoding": encoding and in_each_language(encoding),
        "has_other_encodings": len(table.encodings) > 1,
        "header_row": table.header_row,
        "columns": columns,
        "has_unused": bool(mapping.read_only_note(table, columns) or sheets.ignored(table, columns)),
        "headings": [table.column_name(index) for index in range(len(columns))],
        "ignored": sheets.ignored(table, columns, {*recalled, *mapping.unused_addresses(table, columns)}),
        "notes": {language: [note.into(language) for note in notes] for language in LANGUAGES},
        "warnings": {language: [warning.into(language) for warning in warnings] for language in LANGUAGES},
    }
    with gate.writing() as work:
        if replaced := uploads.link(work, upload.id, plan_id, reading):
            with suppress(Refusal):  # Someone has confirmed or discarded it meanwhile.
                plans.discard(work, replaced)
    return redirect(url_for("imports.plan", plan_id=plan_id, cohort=request.args.get("cohort")), 303)


def _page(
    form: OptionsForm, upload: Upload, table: Table, columns: Sequence[str], options: Options, earlier: Choices
) -> str:
    shown = asdict(options) | {f"column-{index}": column for index, column in enumerate(columns)}
    for field in form:
        field.data = shown.get(field.name, field.data)
    form.encoding.choices = {name: f"{name}: {text}" for name, text in encoding_preview.samples(table, columns).items()}
    form.encoding.data = form.shown_in.data = next(iter(table.encodings), "")
    _offer_rows(form, table)
    return render_template(
        "imports/columns.html",
        form=form,
        upload=upload,
        table=table,
        # Answered questions are shown too, so that an answer can be changed.
        questions=table.ambiguities or sheets.ambiguities(table, columns, Options()),
        answers=asdict(options),
        is_borrowed=earlier.is_borrowed(table) and columns == earlier.proposed(table),
        missed=[table.column_name(index) for index in mapping.missed_addresses(table, columns)],
    )


def _offer_rows(form: OptionsForm, table: Table) -> None:
    """Not before the sheet is known. While the first row is in question, none is chosen."""
    asked = {question.option for question in table.ambiguities}
    rows: dict[str, Phrase | str] = {
        str(row.number): _("Row {row}: {text}", row=row.number, text=row.shown) for row in table.top
    }
    if "sheet" in asked or not rows:
        form.header_row.choices = {}
    else:
        form.header_row.choices = {"": "–", **rows} if asked else {**rows, NO_HEADER: _("None: every row is a person")}
    form.header_row.data = form.shown_row.data = "" if asked else str(table.header_row)
