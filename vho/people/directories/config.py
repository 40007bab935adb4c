"""A directory's configuration as entered, and its validation."""

import re
import ssl
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields
from typing import Any
from urllib.parse import urlsplit

from vho.attributes.catalogue import CATALOGUE, PHOTO
from vho.attributes.syntax import clean_domain, clean_text
from vho.core.errors import BadValue, ValidationErrors
from vho.core.i18n import _
from vho.core.settings.value_types import is_loopback
from vho.core.work import Work
from vho.ldap.servers import can_be_password
from vho.models.directories import Directory
from vho.models.people import Organisation
from vho.people.directories.presets import KEY_ATTRIBUTES, PRESETS

SEAL = "directory password"
FIELDS = ("login", "given_name", "surname", "display_name", "mail", "language")
ATTRIBUTES = tuple(name for name, definition in CATALOGUE.items() if not definition.derived and name != PHOTO)
TARGETS = (*FIELDS, "affiliations", *ATTRIBUTES)
"""What the attribute map can fill."""
NEVER_READ = ("password", "pwd", "krbprincipalkey", "supplementalcredentials")
SHORTEST_INTERVAL, LONGEST_INTERVAL = 5, 24 * 60
LONGEST_NAME = 64
LONGEST_DN_OR_FILTER = 2000
LONGEST_CERTIFICATES = 64 * 1024
_URL = re.compile(r"ldaps?://([a-z0-9_-]{1,63}(\.[a-z0-9_-]{1,63})*|\[[0-9a-f:]+\])(:[1-9][0-9]{0,4})?")
_CERTIFICATE = re.compile(r"-----BEGIN CERTIFICATE-----[A-Za-z0-9+/=\s]+-----END CERTIFICATE-----", re.ASCII)
_ATTRIBUTE = re.compile(r"[A-Za-z][A-Za-z0-9-]{0,63}(;[A-Za-z0-9-]{1,32})*")


@dataclass(frozen=True, kw_only=True)
class DirectoryConfig:
    name: str = ""
    preset: str = "openldap"
    key_attribute: str = ""
    """If empty, the preset's."""
    url: str = ""
    second_url: str = ""
    start_tls: bool = True
    """Counts only for ldap://, and may be off only on loopback."""
    ca_certificates: str = ""
    bind_dn: str = ""
    """If empty, the directory is read anonymously."""
    password: str = field(default="", repr=False)
    """If empty, the stored one stays, unless a server is new or the bind DN changes."""
    base_dn: str = ""
    filter: str = ""
    """If empty, the preset's, as is `group_filter`."""
    login_domain: str = ""
    """If empty, the organisation's scope."""
    attribute_map: Mapping[str, str] = field(default_factory=dict)
    """Overrides the preset's. An empty value leaves that target unfilled."""
    affiliations: Sequence[str] = ("affiliate",)
    group_base_dn: str = ""
    group_filter: str = ""
    interval_minutes: str = "60"
    is_scheduled: bool = True
    """The schedule begins after the first sync, which is started by hand."""


def config_of(directory: Directory) -> DirectoryConfig:
    stored = {one.name: getattr(directory, one.name) for one in fields(DirectoryConfig) if one.name != "password"}
    stored["attribute_map"] = dict.fromkeys(PRESETS[directory.preset].attribute_map, "") | directory.attribute_map
    stored["interval_minutes"] = str(directory.interval_minutes)
    return DirectoryConfig(**stored)


def to_columns(
    work: Work, organisation: Organisation, typed: DirectoryConfig, errors: ValidationErrors, old: Directory | None
) -> dict[str, Any]:
    if typed.preset not in PRESETS:
        errors.add("preset", _("Choose one of: {choices}.", choices=", ".join(PRESETS)))
    preset = PRESETS.get(typed.preset, PRESETS["openldap"])
    columns: dict[str, Any] = {
        "name": errors.cleaned("name", lambda text: clean_text(text, LONGEST_NAME), typed.name),
        "preset": typed.preset,
        "key_attribute": _key_attribute(typed.key_attribute.strip(), errors),
        **_server(work, typed, errors, old),
        "base_dn": errors.cleaned("base_dn", _clean_dn, typed.base_dn),
        "filter": errors.cleaned("filter", _clean_filter, typed.filter) or preset.filter,
        "login_domain": errors.cleaned("login_domain", clean_domain, typed.login_domain) or organisation.scope,
        "attribute_map": _attribute_map({**preset.attribute_map, **typed.attribute_map}, errors),
        "affiliations": sorted({text.strip().lower() for text in typed.affiliations} - {""}),
        "group_base_dn": errors.cleaned("group_base_dn", _clean_dn, typed.group_base_dn) or "",
        "group_filter": errors.cleaned("group_filter", _clean_filter, typed.group_filter) or preset.group_filter,
        "interval_minutes": _interval(typed.interval_minutes.strip(), errors),
        "is_scheduled": typed.is_scheduled,
    }
    if not columns["name"]:
        errors.add("name", _("Enter a name for the directory."))
    if not columns["base_dn"]:
        errors.add("base_dn", _("Enter a distinguished name, in the form ou=people,dc=example,dc=org."))
    if not columns["affiliations"] or not set(columns["affiliations"]) <= set(organisation.affiliations):
        errors.add("affiliations", _("Choose one or more of: {choices}.", choices=", ".join(organisation.affiliations)))
    return columns


def _server(work: Work, typed: DirectoryConfig, errors: ValidationErrors, old: Directory | None) -> dict[str, Any]:
    url, second_url = (_url(name, getattr(typed, name), typed, errors) for name in ("url", "second_url"))
    if not url:
        errors.add("url", _("Enter the directory’s address, such as ldaps://ldap.example.org."))
    elif url == second_url:
        errors.add("second_url", _("Name another server than the first, or leave this empty."))
    # Active Directory also takes user@domain here.
    bind_dn = errors.cleaned("bind_dn", lambda text: clean_text(text, LONGEST_DN_OR_FILTER), typed.bind_dn) or ""
    sealed = None
    if typed.password and not bind_dn:
        errors.add("bind_dn", _("Enter the bind DN that this password belongs to."))
    elif typed.password and not can_be_password(typed.password):
        errors.add("password", _("Enter the password of the bind DN."))
    elif typed.password:
        sealed = work.secret.seal(SEAL, typed.password.encode())
    elif bind_dn and old and old.bind_dn == bind_dn and {url, second_url} <= {old.url, old.second_url, ""}:
        sealed = old.sealed_password
    elif bind_dn and old and old.sealed_password and url:
        errors.add("password", _("Enter the password again: the stored one is not sent to another server or account."))
    elif bind_dn and not (old and old.sealed_password):
        errors.add("password", _("Enter the password of the bind DN."))
    return {
        "url": url,
        "second_url": second_url,
        "start_tls": typed.start_tls,
        "ca_certificates": errors.cleaned("ca_certificates", _clean_certificates, typed.ca_certificates) or "",
        "bind_dn": bind_dn,
        "sealed_password": sealed,
    }


def _url(name: str, text: str, typed: DirectoryConfig, errors: ValidationErrors) -> str:
    url = errors.cleaned(name, _clean_url, text) or ""
    if url.startswith("ldap:") and not typed.start_tls and not is_loopback(urlsplit(url).hostname or ""):
        errors.add(name, _("Use ldaps:// or StartTLS: passwords must not cross a network unencrypted."))
    return url


def _key_attribute(typed: str, errors: ValidationErrors) -> str:
    chosen = next((name for name in KEY_ATTRIBUTES if name.lower() == typed.lower()), "")
    if typed and not chosen:
        fix = _("Choose a key that is never given to another entry: {choices}.", choices=", ".join(KEY_ATTRIBUTES))
        errors.add("key_attribute", fix)
    return chosen


def _attribute_map(typed: Mapping[str, str], errors: ValidationErrors) -> dict[str, str]:
    chosen = {target: name.strip() for target, name in typed.items() if name.strip()}
    for target, name in chosen.items():
        if target not in TARGETS:
            choices = ", ".join(TARGETS)
            fix = _("{target} cannot be filled. Use one of: {choices}.", target=ascii(target[:64]), choices=choices)
        elif not _ATTRIBUTE.fullmatch(name):
            fix = _("For {target}, enter the name of one attribute of the directory.", target=target)
        elif any(word in name.lower() for word in NEVER_READ):
            fix = _("For {target}, choose another attribute: passwords are never read.", target=target)
        else:
            continue
        errors.add("attribute_map", fix)
    if "login" not in chosen or not chosen.keys() & {"given_name", "surname"}:
        errors.add("attribute_map", _("Name the attribute of the login, and that of a given name or a surname."))
    return chosen


def _interval(text: str, errors: ValidationErrors) -> int:
    minutes = int(text) if text.isdecimal() and len(text) < 6 else 0
    if not SHORTEST_INTERVAL <= minutes <= LONGEST_INTERVAL:
        fix = _("Enter a number of minutes from {least} to {most}.", least=SHORTEST_INTERVAL, most=LONGEST_INTERVAL)
        errors.add("interval_minutes", fix)
    return minutes


def _clean_url(text: str) -> str:
    url = clean_text(text).lower().removesuffix("/")
    with suppress(ValueError):
        if _URL.fullmatch(url) and urlsplit(url).port != 0:
            return url
    raise BadValue(_("Enter the server alone, in the form ldaps://ldap.example.org or ldap://ldap.example.org:389."))


def _clean_certificates(text: str) -> str:
    """Keeps the certificates alone, so that a private key pasted with them is not stored."""
    found = "\n".join(_CERTIFICATE.findall(text[:LONGEST_CERTIFICATES])).replace("\r", "") + "\n"
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(cadata=found)
    except (ssl.SSLError, ValueError):
        raise BadValue(_("Give the authority’s certificate in PEM form, with its BEGIN and END lines.")) from None
    return found


def _clean_dn(text: str) -> str:
    dn = clean_text(text, LONGEST_DN_OR_FILTER)
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9-]* ?=.+", dn):
        raise BadValue(_("Enter a distinguished name, in the form ou=people,dc=example,dc=org."))
    return dn


def _clean_filter(text: str) -> str:
    from ldap3.core.exceptions import LDAPException
    from ldap3.operation.search import compile_filter, parse_filter

    condition = clean_text(text, LONGEST_DN_OR_FILTER)
    condition = condition if condition.startswith("(") else f"({condition})"
    with suppress(LDAPException, LookupError, ValueError, AttributeError, RecursionError):
        if condition.count("(") == condition.count(")"):
            compile_filter(parse_filter(condition, None, True, True, None, False).elements[0])  # type: ignore[no-untyped-call]
            return condition
    raise BadValue(_("Enter an LDAP filter, such as (&(objectClass=person)(ou=staff)), and check its brackets."))
