"""The page that holds printed letters: one sheet for each person, in that person's language."""

from flask import render_template

from vho.people.letters import Run
from vho.phrases import Language, language_of
from vho.web import current


def render(run: Run, *, back_url: str, back_label: str, another: str | None = None) -> str:
    return render_template(
        "letters/sheets.html",
        run=run,
        back_url=back_url,
        back_label=back_label,
        another=another,
        language_for=_language_for,
        qr_code=_qr_code,
    )


def _language_for(tag: str | None) -> Language:
    """As for mail: someone whose language we lack is likelier to read English than Hungarian."""
    return language_of(tag) or ("en" if tag else current.runtime().settings.language)


def _qr_code(url: str) -> str:
    import segno

    # Trying every mask would take most of the time that a cohort's letters need.
    return segno.make_qr(url, error="m", mask=2).svg_data_uri(omitsize=True, light="#fff")
