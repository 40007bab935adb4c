"""`preferredLanguage` is an Accept-Language list, in LDAP (RFC 2798 2.7) and in SCIM (RFC 7643 4.1.1)."""

import re

RANGE = re.compile(r"\s*([a-z0-9_-]{1,64}|\*)\s*(?:;\s*q\s*=\s*(0(?:\.[0-9]{0,3})?|1(?:\.0{0,3})?)\s*)?", re.IGNORECASE)


def preferred(text: str) -> str:
    """The first language with the highest weight. Malformed text is returned unchanged, for validation to refuse."""
    weights: dict[str, float] = {}
    for part in filter(str.strip, text.split(",")):
        if not (found := RANGE.fullmatch(part)):
            return text
        if found[1] != "*" and (weight := float(found[2] or 1)):
            weights.setdefault(found[1], weight)
    return max(weights, key=weights.__getitem__, default="")
