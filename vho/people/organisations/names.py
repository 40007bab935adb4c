"""No two organisations share a name, since pages and mails show nothing else to tell them apart."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping

from sqlalchemy import select

from vho.core.db import storage
from vho.core.errors import ValidationErrors
from vho.core.i18n import _
from vho.core.work import Work
from vho.models.people import Organisation


def check(work: Work, names: Mapping[str, str | None], errors: ValidationErrors, own: Organisation | None) -> None:
    """`names` is by field. A name that `own` has already is accepted, so an older instance's twins can be edited."""
    kept = _keys(own.name, own.name_hu) if own else set()
    if not (new := {field: keys for field, name in names.items() if (keys := _keys(name) - kept)}):
        return
    storage.serialise(work.connection, "names of organisations")
    for other in work.execute(select(Organisation.slug, Organisation.name, Organisation.name_hu)):
        for field, keys in new.items():
            if keys & _keys(other.name, other.name_hu):
                errors.add(field, _("Choose another name: the organisation {slug} has this one.", slug=other.slug))


def twins(organisations: Iterable[Organisation]) -> set[str]:
    """The slugs of those that share a name with another of them."""
    bearers = defaultdict(set)
    for organisation in organisations:
        for key in _keys(organisation.name, organisation.name_hu):
            bearers[key].add(organisation.slug)
    return {slug for slugs in bearers.values() if len(slugs) > 1 for slug in slugs}


def _keys(*names: str | None) -> set[str]:
    """Without case or spaces. Accents stay: in Hungarian they make another word."""
    return {"".join(unicodedata.normalize("NFKC", name).casefold().split()) for name in names if name}
