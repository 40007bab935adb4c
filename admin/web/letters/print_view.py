"""The page that holds printed letters: one sheet for each person, in that person's language."""

from flask import render_template

from vho.core.i18n import Language, Phrase, language_of
from vho.people.activation.letters import PrintRun
from vho.people.bulk.runs import Tally
from vho.web import current, qr_codes


def render(
    run: PrintRun,
    *,
    back_url: str,
    back_label: Phrase | str,
    another: str | None = None,
    tally: Tally | None = None,
    next_url: str | None = None,
) -> str:
    """If the `tally` of a bulk action has people waiting, a POST to `next_url` makes their letters."""
    runtime = current.runtime()
    return render_template(
        "letters/sheets.html",
        run=run,
        back_url=back_url,
        back_label=back_label,
        another=another,
        tally=tally,
        next_url=next_url,
        today=runtime.clock().astimezone(runtime.settings.zone).date(),
        language_for=_language_for,
        qr_code=qr_codes.data_uri,
    )


def _language_for(tag: str | None) -> Language:
    """As for mail: English for a language that has no translation, and the default for a person with none."""
    return language_of(tag) or ("en" if tag else current.runtime().settings.language)
