"""`make translations`: extracts the marked texts into the .pot templates and updates each language's .po catalogues.

The output holds no source locations and keeps each file's header, so a file changes only when its texts do.
"""

from collections.abc import Iterable, Mapping
from pathlib import Path

from babel.messages import Catalog, Message
from babel.messages.extract import extract_from_file
from babel.messages.pofile import read_po, write_po

from vho.core.i18n import DOMAINS

PACKAGES = ("admin", "idp", "vho")
ADMIN_FOLDERS = ("admin", "vho/provisioning", "vho/support/audit_log", "vho/support/diagnosis", "vho/support/incidents")
"""A text that is used only in these folders belongs to the admin domain. Every other text belongs to guest."""
EXTRACTORS = {".py": "python", ".html": "jinja2.ext:babel_extract"}
TRANSLATIONS = "vho/translations"

MessageId = str | tuple[str, ...]
"""A tuple holds the singular and the plural."""


def extract(root: Path) -> dict[MessageId, list[tuple[Path, int]]]:
    """Each marked text, with the files and lines that use it."""
    found: dict[MessageId, list[tuple[Path, int]]] = {}
    paths = (path for package in PACKAGES for path in (root / package).rglob("*") if path.suffix in EXTRACTORS)
    for path in sorted(paths):
        # By default, Jinja's extractor skips a template that it cannot parse.
        for line, msgid, *_ in extract_from_file(
            EXTRACTORS[path.suffix], path, {"_": None, "ngettext": (1, 2)}, options={"silent": "false"}
        ):
            found.setdefault(msgid, []).append((path.relative_to(root), line))
    return found


def domain_of(locations: Iterable[tuple[Path, int]]) -> str:
    is_admin = all(any(path.is_relative_to(folder) for folder in ADMIN_FOLDERS) for path, _ in locations)
    return "admin" if is_admin else "guest"


def update(root: Path) -> None:
    texts = extract(root)
    msgids = {domain: [msgid for msgid in texts if domain_of(texts[msgid]) == domain] for domain in DOMAINS}
    for domain in DOMAINS:
        _write(root / TRANSLATIONS / f"{domain}.pot", None, msgids[domain], {})
    for folder in (root / TRANSLATIONS).glob("*/LC_MESSAGES"):
        language = folder.parent.name
        # Read both domains first, so that a text that changes its domain keeps its translation.
        known: dict[object, Message] = {each.id: each for path in folder.glob("*.po") for each in _read(path, language)}
        for domain in DOMAINS:
            _write(folder / f"{domain}.po", language, msgids[domain], known)


def _read(path: Path, language: str | None) -> Catalog:
    if not path.exists():
        comment = f"# The {path.stem} texts of VHO."
        return Catalog(language, header_comment=comment, project="VHO", version=path.stem, fuzzy=False)
    with path.open("rb") as file:
        return read_po(file, language, abort_invalid=True)


def _write(path: Path, language: str | None, msgids: list[MessageId], known: Mapping[object, Message]) -> None:
    catalog = _read(path, language)
    for message in list(catalog):
        del catalog[message.id]
    for msgid in msgids:
        catalog[msgid] = known.get(msgid) or Message(msgid)
    with path.open("wb") as file:
        write_po(file, catalog, width=0, no_location=True, sort_output=True, ignore_obsolete=True)


if __name__ == "__main__":
    update(Path(__file__).parent.parent)
