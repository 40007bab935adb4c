"""Renders the attribute reference from the catalogue: `python -m vho.attributes.reference > docs/attributes.md`."""

import sys
from collections.abc import Iterable, Mapping, Sequence

from vho.attributes import cleaners
from vho.attributes.catalogue import CATALOGUE, TARGETED_ID, Definition
from vho.attributes.policy import Reason
from vho.attributes.syntax import LONGEST_VALUE
from vho.attributes.values import MOST_VALUES
from vho.attributes.vocabulary import AFFILIATIONS, STUDENT_CATEGORIES
from vho.phrases import Phrase

_SYNTAXES: Mapping[cleaners.Cleaner, str] = {
    cleaners.line: "Text",
    cleaners.mail: "A verified address, in ASCII",
    cleaners.principal_name: "`username@scope`",
    cleaners.scoped_affiliation: "`affiliation@scope`",
    cleaners.home_organisation_type: "`urn:schac:homeOrganizationType:hu:vho`, or `...:test` for a test account",
    cleaners.student_category: "A student category",
    cleaners.telephone: "E.123: `+36 1 555 0100 / 12`",
    cleaners.distinguished_name: "DN (RFC 4514)",
    cleaners.uri: "Absolute URI",
    cleaners.labelled_uri: "URI, then optionally a space and a label (RFC 2079)",
    cleaners.language_tag: "Language tag: `hu`, `en-GB`",
    cleaners.code: "Code, with no comma or semicolon",
    cleaners.unique_code: "`urn:schac:personalUniqueCode:hu:example.org:Neptun:abc123`",
    cleaners.birth_date: "`YYYYMMDD`",
    cleaners.birth_year: "`YYYY`",
    cleaners.photo: "JPEG in base64",
}

_PAGE = """\
<!-- Generated: python -m vho.attributes.reference > docs/attributes.md -->

# Attributes

VHO offers the {count} attributes of the eduID.hu (HREF) attribute specification. This page says which service gets
which, and what each may hold.

## What a service gets

A service gets what its metadata requests, plus what a rule adds, minus what a rule denies, minus what the person
unticks on the consent page. A service that requests nothing gets nothing until a rule adds it.

- Only a request's `Name` counts, never its `FriendlyName`. The `urn:oid:` name, a legacy name and the bare name all
  mean the same attribute, in any case. It is sent once, under its `urn:oid:` name.
- A request that lists values gets only those, compared exactly.
- A **sensitive** attribute also needs an `allow` or `add` rule that names the service or one of its entity categories.
  If that rule lists values, only those go.
- A value of a **bound** attribute goes only where an `allow` or `add` rule lists it. A rule with values and no service
  means "any service that asks". Groups also bind entitlement values and course codes to services, with no rule.
- An unverified e-mail address never leaves, whatever the rules say.
- When a required attribute is missing, the service gets the rest and nothing in its place.

## Rules

```
vho rule add allow|add|deny ATTRIBUTE [--service ENTITY_ID | --category URI] [--value V]...
vho rule list
vho rule remove ID
vho release USERNAME ENTITY_ID
```

| Effect | Meaning |
|---|---|
| `allow` | A sensitive attribute, or the listed values of a bound one, may go if the service asks |
| `add` | The attribute, or the listed values, go even if the service does not ask; this includes `allow`. For a bound attribute with no `--value`, it sends only the values already bound to the service |
| `deny` | The attribute, or the listed values, never go. It wins over every other rule |

With neither `--service` nor `--category`, a rule holds for every service. A value that ends in `*` is a prefix. `allow`
and `add` compare values exactly; `deny` ignores case. The order of rules does not matter. A rule that could have no
effect, such as `allow mail`, is refused with the reason.

```sh
# A service whose metadata requests nothing
vho rule add add mail --service https://wiki.example.org/shibboleth
# The wiki's own entitlements, and no others
vho rule add allow eduPersonEntitlement --service https://wiki.example.org/shibboleth --value 'urn:example:wiki:*'
# One entitlement for any service that asks
vho rule add allow eduPersonEntitlement --value urn:mace:dir:entitlement:common-lib-terms
# The Neptun code for an e-learning system
vho rule add allow niifPersonOrgID --service https://learn.example.org/shibboleth
# No mobile numbers for anyone
vho rule add deny mobile
```

`vho release` shows what a service would get for one person, and creates nothing. An attribute that is wanted but does
not go has one of these reasons:

{reasons}

## The catalogue

The SAML name is `urn:oid:` and the OID. Level is how strongly HREF asks for the attribute. A **derived** attribute comes
from the account itself. The others are entered on the person's admin page, or with:

```
vho user set USERNAME --attribute NAME=VALUE
```

{sections}

### Affiliations

`student`, `faculty`, `staff` and `employee` bring `member` with them.

{affiliations}

### Student categories

{categories}

### Legacy names

A request may also put any attribute's name after `urn:mace:dir:attribute-def:`, `urn:mace:terena.org:attribute-def:` or
`urn:geant:niif.hu:dir:attribute-def:`.

## What is accepted

| Input | Result |
|---|---|
| Any text | Put into Unicode NFC and trimmed; inner white space becomes one space. Zero-width spaces, soft hyphens and direction marks are dropped. Markup stays text |
| Control characters, bidi overrides, characters that XML forbids | Refused, naming the character |
| More than {longest} characters in a value, more than {most} values, a photo over {photo} KiB | Refused |
| Empty and repeated values | Dropped |
| `mailto:anna@example.org`, `Kiss Anna <anna@Example.org>` | `anna@example.org`. An accented domain is stored in its ASCII form; accents before the `@` are refused |
| `06-30/555-0100` | `+36 30 555 0100`: a number with no country code is read in the instance's country. It must fit that country's numbering plan |
| `1998-06-30`, `1998. 06. 30.`, `19980630`, `1998. június 30.`, `30 June 1998` | The same date |
| `06/07/1998`, `30.06.1998` | Refused: the order of day and month is never guessed |
| A main unit that is not among the units; a year of birth that differs from the date | Refused |

A date of birth must lie between 1900 and 2099; it is not compared with today. A photo is checked for JPEG's start and
end markers, and is sent as it is, with any Exif data in it.
"""  # noqa: E501


def render() -> str:
    sections: dict[str, list[Definition]] = {}
    for definition in CATALOGUE.values():
        sections.setdefault(str(definition.section), []).append(definition)
    heads = ("Name", "Shown as", "OID", "Level", "Values", "Marks", "Syntax")
    return _PAGE.format(
        count=len(CATALOGUE),
        reasons=_table(("Reason", "Meaning"), ((f"`{reason}`", reason.explanation) for reason in Reason)),
        sections="\n\n".join(f"### {title}\n\n{_table(heads, map(_row, group))}" for title, group in sections.items()),
        affiliations=_vocabulary(AFFILIATIONS),
        categories=_vocabulary(STUDENT_CATEGORIES),
        longest=LONGEST_VALUE,
        most=MOST_VALUES,
        photo=cleaners.LARGEST_PHOTO_KIB,
    )


def _row(definition: Definition) -> tuple[object, ...]:
    marks = {"derived": definition.derived, "sensitive": definition.sensitive, "bound": definition.bound}
    return (
        f"`{definition.name}`",
        definition.label,
        definition.oid,
        definition.level,
        "many" if definition.many else "one",
        ", ".join(mark for mark, is_set in marks.items() if is_set),
        "A persistent NameID, one for each service" if definition.name == TARGETED_ID else _SYNTAXES[definition.clean],
    )


def _vocabulary(words: Mapping[str, Phrase]) -> str:
    return _table(("Value", "Shown as"), ((f"`{word}`", meaning) for word, meaning in words.items()))


def _table(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    head, *body = ("| " + " | ".join(map(str, row)) + " |" for row in (heads, *rows))
    return "\n".join((head, "|---" * len(heads) + "|", *body))


if __name__ == "__main__":
    sys.stdout.buffer.write(render().encode())
