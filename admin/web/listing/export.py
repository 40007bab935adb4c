"""Exporting what is listed, in the list's order and the reader's language."""

from io import BytesIO

from flask import Blueprint, redirect, request, send_file, url_for
from flask.typing import ResponseReturnValue

from admin.web.common import gate
from admin.web.common.navigation import holds_anywhere
from admin.web.listing.filters import FilterForm
from vho.core.actors import Right
from vho.core.errors import InvalidInput, NotAllowed, Refusal
from vho.core.i18n import _
from vho.people.listing import listing
from vho.provisioning.sheets import writing
from vho.provisioning.sheets.tables import MOST_ROWS
from vho.web import current
from vho.web.forms import ButtonField, Form

pages = Blueprint("export", __name__)


class ExportForm(Form):
    format = ButtonField()


@pages.post("/export")
def download() -> ResponseReturnValue:
    if not holds_anywhere(Right.MANAGE_PEOPLE):
        raise NotAllowed()
    filters = FilterForm(request.args)
    file_format: writing.FileFormat = "csv" if ExportForm().format.data == "csv" else "xlsx"
    with gate.reading() as work:
        try:
            query = filters.query(work)
        except InvalidInput:
            return redirect(url_for("listing.index", **filters.parameters), 303)
        # A larger file could not be imported again.
        if listing.count(work, query) > MOST_ROWS:
            fix = _("An export holds at most {most} people. Narrow the list, and export it in parts.", most=MOST_ROWS)
            raise Refusal(fix)
        listed = listing.people(work, query)
        people = [account for account in listed if work.actor.may(Right.MANAGE_PEOPLE, account.organisation_id)]
    language = current.language()
    data = writing.export_listed(current.runtime(), gate.actor(), people, file_format=file_format, language=language)
    name = f"{_('People').into(language).lower()}-{work.today}.{file_format}"
    return send_file(BytesIO(data), writing.MEDIA_TYPES[file_format], as_attachment=True, download_name=name)
