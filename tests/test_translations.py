"""Every text that is marked for translation has one Hungarian translation, with the same facts and real quotes."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from string import Formatter

import pytest
from babel.messages.extract import extract_from_file
from babel.messages.pofile import PoFileParser

ROOT = Path(__file__).parent.parent
PACKAGES = ("admin", "idp", "vho")
EXTRACTORS = {".py": "python", ".html": "jinja2.ext:babel_extract"}


@dataclass(frozen=True)
class Text:
    english: tuple[str, ...]
    place: str
    hungarian: str = ""

    def __str__(self):
        return f"{self.place}: {self.english[0]}"


def forms(message):
    return (message,) if isinstance(message, str) else tuple(message)


def marked_in(root):
    paths = sorted(path for package in PACKAGES for path in (root / package).rglob("*") if path.suffix in EXTRACTORS)
    return [
        Text(forms(message), f"{path.relative_to(root)}:{line}")
        for path in paths
        # Unless told otherwise, Jinja's extractor passes over a template that it cannot parse.
        for line, message, *_ in extract_from_file(
            EXTRACTORS[path.suffix], path, {"_": None, "ngettext": (1, 2)}, options={"silent": "false"}
        )
    ]


class Entries(dict):
    """Stands in for Babel's catalogue, which would merge two entries with one msgid."""

    num_plurals = 1

    def __setitem__(self, _msgid, message):
        super().__setitem__(message.lineno, message)


def translated_in(root):
    found = []
    for path in sorted((root / "vho/translations/hu").glob("*.po")):
        entries = Entries()
        PoFileParser(entries, abort_invalid=True).parse(path.read_text(encoding="utf-8").splitlines())
        found += [
            Text(forms(message.id), f"{path.relative_to(root)}:{line}", forms(message.string)[0])
            for line, message in entries.items()
            if message.id
        ]
    return found


def facts(pattern):
    return {name for _, name, _, _ in Formatter().parse(pattern) if name is not None}


def missing(marked, translated):
    known = {text.english for text in translated if text.hungarian}
    return [str(text) for text in marked if text.english not in known]


def stale(marked, translated):
    used = {text.english for text in marked}
    return [str(text) for text in translated if text.english not in used]


def duplicate(_marked, translated):
    places = defaultdict(list)
    for text in translated:
        places[text.english[0]].append(text.place)
    return [f"{' and '.join(found)}: {english}" for english, found in places.items() if len(found) > 1]


def with_other_facts(_marked, translated):
    return [str(text) for text in translated if text.hungarian and facts(text.hungarian) != facts(text.english[-1])]


def with_straight_quotes(marked, translated):
    return [str(text) for text in marked + translated if {'"', "'"} & set("".join([*text.english, text.hungarian]))]


CHECKS = (missing, stale, duplicate, with_other_facts, with_straight_quotes)


@pytest.fixture(scope="module")
def texts():
    return marked_in(ROOT), translated_in(ROOT)


@pytest.mark.parametrize("check", CHECKS)
def test_there_is_no_translation(check, texts):
    if found := check(*texts):
        pytest.fail("\n".join([f"Translations {check.__name__.replace('_', ' ')}:", *found]), pytrace=False)


def test_each_check_names_the_text_and_where_it_stands(tmp_path):
    (tmp_path / "vho/translations/hu").mkdir(parents=True)
    (tmp_path / "vho/code.py").write_text('_("Twice")\nngettext("{count} day", "{count} days", 2)\n_("Empty")\n')
    (tmp_path / "vho/page.html").write_text('{{ _("Hello {name}", name=1) }}\n{{ _("It\'s new") }}\n')
    (tmp_path / "vho/translations/hu/area.po").write_text(
        'msgid "Twice"\nmsgstr "Egy"\n\n'
        'msgid "Twice"\nmsgstr "Ketto"\n\n'
        'msgid "Hello {name}"\nmsgstr "Szia {nev}"\n\n'
        'msgid "Gone"\nmsgstr "\\"Nincs\\""\n\n'
        'msgid "Empty"\nmsgstr ""\n\n'
        'msgid "{count} day"\nmsgid_plural "{count} days"\nmsgstr[0] "{count} nap"\n'
    )
    area = "vho/translations/hu/area.po"
    assert {check: check(marked_in(tmp_path), translated_in(tmp_path)) for check in CHECKS} == {
        missing: ["vho/code.py:3: Empty", "vho/page.html:2: It's new"],
        stale: [f"{area}:10: Gone"],
        duplicate: [f"{area}:1 and {area}:4: Twice"],
        with_other_facts: [f"{area}:7: Hello {{name}}"],
        with_straight_quotes: ["vho/page.html:2: It's new", f"{area}:10: Gone"],
    }
