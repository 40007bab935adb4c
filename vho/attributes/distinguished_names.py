"""Parses and compares distinguished names (RFC 4514, RFC 4517 4.2.15)."""

import re
import unicodedata

LONGEST = 4096
ESCAPE = re.compile(rb"\\(?:([0-9A-Fa-f]{2})|(.))", re.DOTALL)
Comparable = tuple[frozenset[tuple[str, str]], ...]


def comparable(dn: str) -> Comparable:
    """Ignores case, escapes, spaces and the order within an RDN. An invalid DN equals only itself."""
    rdns = _parsed(dn) or [[("", dn)]]
    return tuple(frozenset((kind.lower(), _folded(value)) for kind, value in rdn) for rdn in rdns)


def names(dn: str) -> list[str]:
    """The entry's own name, then those of its containers."""
    return [rdn[0][1] for rdn in _parsed(dn)]


def _parsed(dn: str) -> list[list[tuple[str, str]]]:
    from ldap3.core.exceptions import LDAPInvalidDnError
    from ldap3.utils.dn import parse_dn

    if len(dn) > LONGEST:
        return []
    # ldap3 strips an escaped space and leaves its backslash, so it is given every escape in hex.
    in_hex = ESCAPE.sub(lambda found: b"\\%02x" % _unescaped(found)[0], dn.encode(errors="surrogateescape"))
    try:
        pairs = parse_dn(in_hex.decode(errors="surrogateescape"), escape=True, strip=True)
    except LDAPInvalidDnError:
        return []
    rdns: list[list[tuple[str, str]]] = [[]]
    for kind, value, separator in pairs:
        raw = ESCAPE.sub(_unescaped, value.encode(errors="surrogateescape"))
        rdns[-1].append((kind, raw.decode(errors="surrogateescape")))
        if separator == ",":
            rdns.append([])
    return rdns


def _unescaped(found: re.Match[bytes]) -> bytes:
    return bytes.fromhex(found[1].decode()) if found[1] else found[2]


def _folded(value: str) -> str:
    """Folds less than RFC 4518, since a server that distinguishes ß from ss may hold an entry for each."""
    return unicodedata.normalize("NFC", " ".join(filter(None, value.split(" "))).lower())
