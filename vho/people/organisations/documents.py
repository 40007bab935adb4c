"""The terms of use and the privacy notice (HREF 1.1), as Markdown in both languages."""

from enum import StrEnum
from importlib.resources import files

from sqlalchemy import func, select

from vho.core import audit
from vho.core.errors import Refusal
from vho.core.work import Work
from vho.models.people import Document

LONGEST = 200_000


class DocumentType(StrEnum):
    TERMS = "terms"
    PRIVACY = "privacy"


TERMS_VERSION = select(func.max(Document.version)).where(Document.kind == DocumentType.TERMS.value).scalar_subquery()


def current(work: Work, kind: DocumentType) -> Document:
    newest_first = select(Document).where(Document.kind == kind).order_by(Document.version.desc())
    return work.db.scalars(newest_first.limit(1)).one()


def publish(work: Work, kind: DocumentType, *, en: str, hu: str) -> Document:
    """Everyone meets new terms at their next sign-on. The same text again changes nothing."""
    work.actor.require_operator()
    en, hu = _cleaned(en, "English"), _cleaned(hu, "Hungarian")
    version = work.db.scalar(select(func.max(Document.version)).where(Document.kind == kind)) or 0
    if version and (latest := current(work, kind)) and (latest.en, latest.hu) == (en, hu):
        return latest
    work.db.add(document := Document(kind=kind, version=version + 1, en=en, hu=hu, published_at=work.now))
    audit.record(work, audit.Event.DOCUMENT_PUBLISHED, kind=kind, version=document.version)
    return document


def publish_defaults(work: Work) -> None:
    texts = files("vho.people.organisations") / "texts"
    for kind in DocumentType:
        en, hu = ((texts / f"{kind}.{language}.md").read_text("utf-8") for language in ("en", "hu"))
        publish(work, kind, en=en, hu=hu)


def _cleaned(text: str, language: str) -> str:
    text = "\n".join(text.splitlines()).strip()
    if not text or len(text) > LONGEST or "\0" in text:
        raise Refusal(f"The {language} text must be plain text or Markdown of 1 to {LONGEST} characters.")
    return text
