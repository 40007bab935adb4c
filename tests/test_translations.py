"""The templates and catalogues match the marked texts, and lookups follow each catalogue's plural rule."""

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from string import Formatter

import pytest
from babel.messages import Catalog
from babel.messages.pofile import PoFileParser

from tools.translations import ADMIN_FOLDERS, TRANSLATIONS, domain_of, extract, update
from vho.core import i18n
from vho.core.i18n import DOMAINS, LANGUAGES, Phrase, ngettext

ROOT = Path(__file__).parent.parent
POLISH = (
    'msgid ""\nmsgstr ""\n"Language: pl\\n"\n"Content-Type: text/plain; charset=UTF-8\\n"\n'
    '"Plural-Forms: nplurals=3; plural=(n==1 ? 0 : n%10>=2 && n%10<=4 && (n%100<10 || n%100>=20) ? 1 : 2);\\n"\n\n'
)
FILES = (
    'msgid "{count} file"\nmsgid_plural "{count} files"\n'
    'msgstr[0] "{count} plik"\nmsgstr[1] "{count} pliki"\nmsgstr[2] "{count} plików"\n\n'
)


@dataclass(frozen=True)
class Text:
    domain: str
    english: tuple[str, ...]
    place: str = field(compare=False)
    translated: tuple[str, ...] = field(default=(), compare=False)
    is_fuzzy: bool = field(default=False, compare=False)

    def __str__(self):
        return f"{self.place}: {self.english[0]}"


def forms(message):
    return (message,) if isinstance(message, str) else tuple(message)


def marked_in(root):
    return [Text(domain_of(at), forms(msgid), "{}:{}".format(*at[0])) for msgid, at in extract(root).items()]


class Entries(Catalog):
    """Records every entry, where Babel's catalogue would merge two with one msgid."""

    def __init__(self):
        super().__init__()
        self.entries = []

    def __setitem__(self, msgid, message):
        self.entries.append(message)
        super().__setitem__(msgid, message)


def entries_in(folder, suffix):
    found = []
    for domain in DOMAINS:
        catalog, name = Entries(), domain + suffix
        PoFileParser(catalog, abort_invalid=True).parse((folder / name).read_text(encoding="utf-8").splitlines())
        found += [
            Text(domain, forms(each.id), f"{name}:{each.lineno}", forms(each.string), each.fuzzy)
            for each in catalog.entries
            if each.id
        ]
    return found


def placeholders(pattern):
    return {name for _, name, _, _ in Formatter().parse(pattern) if name is not None}


def missing(marked, entries):
    known = set(entries)
    return [str(text) for text in marked if text not in known]


def stale(marked, entries):
    return missing(entries, marked)


def duplicate(_marked, entries):
    places = defaultdict(list)
    for text in entries:
        places[text.english[0]].append(text.place)
    return [f"{' and '.join(found)}: {english}" for english, found in places.items() if len(found) > 1]


def untranslated(_marked, entries):
    return [str(text) for text in entries if text.is_fuzzy or not all(text.translated)]


def with_other_placeholders(_marked, entries):
    return [
        str(text)
        for text in entries
        if any(form and placeholders(form) != placeholders(text.english[-1]) for form in text.translated)
    ]


def with_straight_quotes(marked, entries):
    return [str(text) for text in marked + entries if {'"', "'"} & set("".join(text.english + text.translated))]


CHECKS = (missing, stale, duplicate, untranslated, with_other_placeholders, with_straight_quotes)


@pytest.fixture(scope="module")
def marked():
    return marked_in(ROOT)


@pytest.mark.parametrize("check", [missing, stale, duplicate])
def test_the_templates_are_current(check, marked):
    assert check(marked, entries_in(ROOT / TRANSLATIONS, ".pot")) == [], "run: make translations"


@pytest.mark.parametrize("language", [language for language in LANGUAGES if language != "en"])
@pytest.mark.parametrize("check", CHECKS)
def test_no_catalogue_entry_is(check, language, marked):
    if found := check(marked, entries_in(ROOT / TRANSLATIONS / language / "LC_MESSAGES", ".po")):
        pytest.fail("\n".join([f"Entries {check.__name__.replace('_', ' ')}:", *found]), pytrace=False)


def test_the_admin_folders_exist():
    assert [folder for folder in ADMIN_FOLDERS if not any((ROOT / folder).rglob("*.py"))] == []


def write(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text, encoding="utf-8")


@pytest.fixture
def polish(tmp_path, monkeypatch):
    """The folder of a made-up language, in a made-up project."""
    monkeypatch.setattr(i18n, "CATALOGUES", tmp_path / TRANSLATIONS)
    folder = tmp_path / TRANSLATIONS / "pl/LC_MESSAGES"
    write(folder, {"guest.po": POLISH, "admin.po": POLISH})
    yield folder
    i18n.translations.cache_clear()


def test_each_check_names_the_text_and_its_place(tmp_path, polish):
    code = '_("Twice")\nngettext("{count} day", "{count} days", 2)\n_("Empty")\n_("Unsure")\n_("Moved")\n'
    write(tmp_path, {"vho/code.py": code, "vho/page.html": '{{ _("Hello {name}", name=1) }}\n{{ _("It\'s new") }}\n'})
    guest = POLISH + (
        'msgid "Twice"\nmsgstr "Raz"\n\n'
        'msgid "Twice"\nmsgstr "Dwa"\n\n'
        'msgid "Hello {name}"\nmsgstr "Witaj {imie}"\n\n'
        'msgid "Gone"\nmsgstr "\\"Brak\\""\n\n'
        'msgid "Empty"\nmsgstr ""\n\n'
        'msgid "{count} day"\nmsgid_plural "{count} days"\nmsgstr[0] "{count} dzień"\nmsgstr[1] "{ile} dni"\n\n'
        '#, fuzzy\nmsgid "Unsure"\nmsgstr "Niepewne"\n'
    )
    write(polish, {"guest.po": guest, "admin.po": POLISH + 'msgid "Moved"\nmsgstr "Przeniesione"\n'})
    assert {check: check(marked_in(tmp_path), entries_in(polish, ".po")) for check in CHECKS} == {
        missing: ["vho/code.py:5: Moved", "vho/page.html:2: It's new"],
        stale: ["guest.po:16: Gone", "admin.po:7: Moved"],
        duplicate: ["guest.po:7 and guest.po:10: Twice"],
        untranslated: ["guest.po:19: Empty", "guest.po:22: {count} day", "guest.po:28: Unsure"],
        with_other_placeholders: ["guest.po:13: Hello {name}", "guest.po:22: {count} day"],
        with_straight_quotes: ["vho/page.html:2: It's new", "guest.po:16: Gone"],
    }


def test_an_update_sorts_texts_into_domains_and_keeps_their_translations(tmp_path, polish):
    admin = '_("Shared")\n_("New")\nngettext("{count} file", "{count} files", 2)\n'
    write(tmp_path, {"admin/code.py": admin, "idp/page.html": '{{ _("Shared") }}'})
    write(polish, {"guest.po": POLISH + FILES + 'msgid "Gone"\nmsgstr "Brak"\n'})
    write(polish, {"admin.po": POLISH + 'msgid "Shared"\nmsgstr "Wspólne"\n'})
    update(tmp_path)
    assert [(text.domain, text.english[0], text.translated) for text in entries_in(polish, ".po")] == [
        ("guest", "Shared", ("Wspólne",)),
        ("admin", "New", ("",)),
        ("admin", "{count} file", ("{count} plik", "{count} pliki", "{count} plików")),
    ]
    assert entries_in(tmp_path / TRANSLATIONS, ".pot") == entries_in(polish, ".po")
    assert "Gone" not in (polish / "guest.po").read_text(encoding="utf-8")


def test_moving_code_changes_no_catalogue(tmp_path, polish):
    def updated():
        update(tmp_path)
        return {path: path.read_bytes() for path in tmp_path.rglob("*.po*")}

    write(tmp_path, {"vho/one.py": '_("B")\n_("A")\n'})
    write(polish, {"guest.po": POLISH.replace('"Language', '"POT-Creation-Date: 2001-02-03 04:05+0000\\n"\n"Language')})
    before = updated()
    write(tmp_path, {"vho/one.py": "", "idp/two.py": '\n_("A")\n_("B")\n'})
    assert updated() == before
    assert b"2001-02-03 04:05+0000" in before[polish / "guest.po"]


def test_a_new_language_starts_from_an_empty_folder(tmp_path):
    write(tmp_path, {"idp/code.py": 'ngettext("{count} file", "{count} files", 2)\n'})
    (folder := tmp_path / TRANSLATIONS / "pl/LC_MESSAGES").mkdir(parents=True)
    update(tmp_path)
    assert [text.translated for text in entries_in(folder, ".po")] == [("", "", "")]


@pytest.mark.parametrize("domain", DOMAINS)
def test_the_catalogues_plural_rule_selects_the_form(polish, domain):
    write(polish, {f"{domain}.po": POLISH + FILES})
    said = [ngettext("{count} file", "{count} files", count).into("pl") for count in (0, 1, 2, 5, 12, 22)]
    assert said == ["0 plików", "1 plik", "2 pliki", "5 plików", "12 plików", "22 pliki"]


def test_what_is_not_translated_stays_english(polish):
    unfinished = FILES.replace("{count} plik", "", 1).replace("{count} plików", "")
    write(polish, {"guest.po": POLISH + unfinished + '#, fuzzy\nmsgid "Unsure"\nmsgstr "Niepewne"\n'})
    assert [ngettext("{count} file", "{count} files", count).into("pl") for count in (1, 2)] == ["1 file", "2 files"]
    assert [Phrase(english).into("pl") for english in ("Unsure", "Unknown", "")] == ["Unsure", "Unknown", ""]
