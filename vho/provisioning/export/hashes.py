"""Converting stored password hashes to OpenLDAP's formats."""

from base64 import b64encode

DJANGO = "{DJANGO}"


def as_openldap_reads(stored: str) -> str | None:
    """None for a hash without a scheme, which an LDAP server would take for a plaintext password."""
    if stored.startswith("$argon2"):
        return f"{{ARGON2}}{stored}"
    if stored.startswith(DJANGO):
        return _from_django(stored.removeprefix(DJANGO))
    return stored if stored.startswith("{") else None


def _from_django(stored: str) -> str | None:
    algorithm, _, rest = stored.partition("$")
    if algorithm == "argon2":
        return f"{{ARGON2}}${rest}"
    if not algorithm.startswith("pbkdf2_"):
        return None
    rounds, salt, key = rest.split("$")
    adapted = (text.replace("+", ".").rstrip("=") for text in (b64encode(salt.encode()).decode(), key))
    return "$".join([f"{{{algorithm.replace('_', '-').upper()}}}{rounds}", *adapted])
