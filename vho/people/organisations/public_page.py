"""An organisation's public page: its help contact, privacy notice and data provenance statement (HREF 1.2)."""

import re
from dataclasses import asdict, dataclass

from vho.attributes.syntax import clean_mail
from vho.core import audit, stale
from vho.core.actors import Right
from vho.core.errors import ValidationErrors
from vho.core.i18n import LANGUAGES, _
from vho.core.work import Work
from vho.models.people import Organisation
from vho.people.organisations import organisations

LONGEST = 20_000
DOCUMENTS = ("privacy_notice", "provenance")
_HIDDEN = re.compile(r"[\x00-\x08\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


@dataclass(frozen=True, kw_only=True)
class PublicPage:
    help_mail: str = ""
    privacy_notice_en: str = ""
    privacy_notice_hu: str = ""
    provenance_en: str = ""
    provenance_hu: str = ""


def of(organisation: Organisation) -> PublicPage:
    texts = {f"{name}_{tag}": text for name in DOCUMENTS for tag, text in getattr(organisation, name).items()}
    return PublicPage(help_mail=organisation.help_mail or "", **texts)


def publish(work: Work, organisation: Organisation, typed: PublicPage, *, seen: str | None = None) -> None:
    """`seen` is the stamp of what the editor saw."""
    work.actor.require(Right.MANAGE_PEOPLE, organisation.id)
    organisation = organisations.lock(work, organisation)
    errors = ValidationErrors()
    columns: dict[str, object] = {"help_mail": errors.cleaned("help_mail", clean_mail, typed.help_mail)}
    for name in DOCUMENTS:
        texts = {tag: _cleaned(f"{name}_{tag}", typed, errors) for tag in LANGUAGES}
        columns[name] = {tag: text for tag, text in texts.items() if text}
    errors.refuse()
    if changed := [name for name, value in columns.items() if getattr(organisation, name) != value]:
        stale.check(seen, of(organisation), organisations.STALE)
        changes = audit.changes({name: getattr(organisation, name) for name in columns}, columns, withheld=DOCUMENTS)
        for name in changed:
            setattr(organisation, name, columns[name])
        event = audit.Event.ORGANISATION_CHANGED
        audit.record(work, event, organisation=organisation.slug, fields=changed, changes=changes)


def _cleaned(field: str, typed: PublicPage, errors: ValidationErrors) -> str:
    text = "\n".join(asdict(typed)[field].replace("\ufeff", "").splitlines()).strip()
    if len(text) > LONGEST:
        errors.add(field, _("Shorten this to {most} characters, or link to the full text.", most=LONGEST))
    elif found := _HIDDEN.search(text):
        code = f"U+{ord(found[0]):04X}"
        errors.add(field, _("Type this again instead of pasting it: it holds a hidden character ({code}).", code=code))
    return text
