"""Ways to damage a document. Each takes a `random.Random`, so a seed gives the same damage again."""

import json
import re
from base64 import b64decode, b64encode
from contextlib import suppress
from copy import deepcopy
from io import BytesIO
from zipfile import ZipFile

from lxml import etree

from vho.saml import constants
from vho.saml.security.signatures import sign

ODD_TEXTS = [
    *("", " ", "\n", "\t\r", "a\r\nb", "x" * 300, "x" * 5000, "ő" * 1500, "ß" * 200, "İ", "\u202e", "\x85", "😀"),
    *("0", "1", "-1", "+1", "²", "٣", "1e999", "NaN", "65536", "2147483648", "9" * 20, "9" * 5000, "true", "false"),
    *("0001-01-01T00:00:00Z", "9999-12-31T23:59:59Z", "0001-01-01T00:00:00+23:59", "9999-12-31T23:59:59-23:59"),
    *("2030-02-30T24:00:60Z", "0001-01-01", "9999-12-31", "31/12/99", "00010101000000Z", "99991231235959Z"),
    *("P9999999999Y", "P999999999D", "P9000Y", "-P1D", "PT0S", "PT", "=1+1", "@", "a@b@c", "a@xn--", "|", ";", ","),
    *("https://[", "https://a.example.org:99999/", "https://a.example.org:x", "https://ő..example.org/", "//", "#"),
    *("<b>", "&", "'", '"', "\\", "%", "%s", "%(a)s", "{", "{0}", "{name}", "(", "*", "[", "a{99999999999}", "AAAA"),
]
NOT_IN_XML = ["\0", "a\0b", "\x1b", "\ud800", "\uffff"]
ODD_BYTES = [
    *(b"\0", b"\xff", b"\xc3", b"\xed\xa0\x80", b"\xef\xbb\xbf", b"\xff\xfe", b"\r", b"\n", b"\n\n", b"\n ", b'"'),
    *(b"<!---->", b"<?a b?>", b"<![CDATA[", b"&a;", b"&#0;", b"<!DOCTYPE a>", b' xmlns="a"', b' xmlns:a="b c"', b"::"),
]
ODD_VALUES = [None, True, False, 0, -1, 1.5, 2**31, 2**63, 10**400, float("nan"), [], {}, [None], [[]], [{}], {"": 1}]
TOKEN = re.compile(r'[^\s,;:="()\[\]]+')


def raw(random, data):
    for _ in range(random.randint(1, 3)):
        start = random.randint(0, len(data))
        end = start + random.choice([0, 1, 1, 4, 40])
        other = random.randint(0, len(data))
        new = random.choice([b"", random.randbytes(1), random.choice(ODD_BYTES), data[other : other + 30]])
        data = data[:start] + new + data[end:]
    return data[: random.randint(0, len(data))] if random.random() < 0.1 else data


def words(random, text):
    """Puts an odd text, or another of its own words, in the place of a word."""
    found = list(TOKEN.finditer(text))
    if not found:
        return random.choice(ODD_TEXTS)
    word, odd = random.choice(found), random.choice(ODD_TEXTS + NOT_IN_XML)
    new = random.choice([odd, odd, word[0] + odd, random.choice(found)[0]])
    return text[: word.start()] + new + text[word.end() :]


def lines(random, data):
    """For CSV, LDIF and filters."""
    text = data.decode(errors="replace")
    for _ in range(random.randint(1, 2)):
        text = words(random, text)
    rows = text.encode(errors="surrogatepass").splitlines(keepends=True)
    if rows and random.random() < 0.3:
        rows.insert(random.randint(0, len(rows)), random.choice(rows))
        del rows[random.randrange(len(rows))]
    return b"".join(rows)


def parsed(data):
    return etree.fromstring(data, etree.XMLParser(resolve_entities=False, load_dtd=False, no_network=True))


def xml(random, data):
    try:
        root = parsed(data)
    except etree.XMLSyntaxError:
        return raw(random, data)
    for _ in range(random.choice([1, 1, 2, 3])):
        elements = list(root.iter("*"))
        with suppress(ValueError):  # lxml does not build what is no XML.
            _change(random, random.choice(elements), random.choice(elements))
    return etree.tostring(root, encoding="UTF-8")


def _change(random, element, other):
    parent, odd = element.getparent(), random.choice(ODD_TEXTS)
    attribute, text = random.choice(element.keys() or [None]), (element.text or "").strip()
    match random.randrange(12):
        case 0 if parent is not None:
            parent.remove(element)
        case 1 if parent is not None:
            element.addnext(deepcopy(element))
        case 2:
            element.insert(random.randint(0, len(element)), deepcopy(other))
        case 3:
            element.tag = other.tag
        case 4:
            element.insert(0, random.choice([etree.Comment("a"), etree.PI("a"), etree.Element("a")]))
        case 5 if attribute:
            del element.attrib[attribute]
        case 6 if other.keys():
            element.set(attribute or "ID", random.choice(other.values()))
        case 7 | 8 if len(text) > 100:
            element.text = b64encode(raw(random, b64decode(text)))
        case 7 if attribute:
            element.set(attribute, words(random, element.get(attribute)))
        case _ if attribute and (not text or random.random() < 0.5):
            element.set(attribute, odd)
        case _:
            element.text = odd


def signed(data, key):
    """With a good signature in the place of its own, as a faulty but genuine sender would send it, if it can be."""
    try:
        root = parsed(data)
        for old in root.findall(f"{{{constants.DS}}}Signature"):
            root.remove(old)
        sign(root, key)
    except (etree.LxmlError, ValueError):
        return data
    return etree.tostring(root, encoding="UTF-8")


def value(random, old):
    """Changes one place, however deep, in what JSON can hold."""
    if isinstance(old, dict | list) and old and random.random() < 0.9:
        new = old.copy()
        key = random.choice(list(old)) if isinstance(old, dict) else random.randrange(len(old))
        match random.randrange(12):
            case 0:
                del new[key]
            case 1 if isinstance(old, dict):
                new[random.choice([key.upper(), words(random, key)])] = value(random, old[key])
            case 1:
                new.append(old[key])
            case _:
                new[key] = value(random, old[key])
        return new
    if isinstance(old, str) and random.random() < 0.6:
        return random.choice([words(random, old), random.choice(ODD_TEXTS)])
    return random.choice([*ODD_VALUES, [old], {"value": old}, random.choice(ODD_TEXTS + NOT_IN_XML)])


def json_text(random, data):
    try:
        return json.dumps(value(random, json.loads(data))).encode()
    except (ValueError, RecursionError):
        return raw(random, data)


def with_part(archive, name, change):
    saved = BytesIO()
    with ZipFile(BytesIO(archive)) as old, ZipFile(saved, "w") as new:
        for each in old.namelist():
            new.writestr(each, change(old.read(each)) if each == name else old.read(each))
    return saved.getvalue()


def workbook(random, data):
    parts = ZipFile(BytesIO(data)).namelist()
    name = random.choice(random.choice([parts, [part for part in parts if "sheet1" in part or "Strings" in part]]))
    return with_part(data, name, lambda part: damaged(random, part, xml))


def damaged(random, data, structurally):
    return (raw if random.random() < 0.2 else structurally)(random, data)
