"""The kinds of metadata drift, each with its description, consequence and fix."""

from dataclasses import dataclass

from vho.core.i18n import Phrase, _


@dataclass(frozen=True)
class DriftType:
    code: str
    what: Phrase
    consequence: Phrase
    fix: Phrase
    is_serious: bool = False
    """Sign-ins or attributes are lost, or trust is misplaced. The others cost an optional feature."""


_ADD = _("Add it in the federation’s registry.")
_REMOVE = _("Remove it in the federation’s registry.")
_REGISTER = _("Register its metadata with the federation, and add the federation’s feed as a source.")
_REFRESH = _("Refresh the source.")

PROVIDER_UNLISTED = DriftType(
    "provider_unlisted",
    _("No source lists the identity provider"),
    _("The federation’s services cannot sign our people in."),
    _REGISTER,
    is_serious=True,
)
ADMIN_UNLISTED = DriftType(
    "admin_unlisted",
    _("No source lists the admin interface"),
    _("Administrators cannot sign in with their own institution’s account."),
    _REGISTER,
)
EXPIRED = DriftType(
    "expired",
    _("The stored copy has expired or is no longer trusted"),
    _("What the federation says about us now is unknown."),
    _REFRESH,
    is_serious=True,
)
SIGNING_KEY_MISSING = DriftType(
    "signing_key_missing",
    _("The signing key in use is missing"),
    _("Services refuse every sign-in."),
    _ADD,
    is_serious=True,
)
QUERY_KEY_MISSING = DriftType(
    "query_key_missing",
    _("The attribute authority lacks the signing key in use"),
    _("Services refuse our answers to their attribute queries."),
    _ADD,
    is_serious=True,
)
ADMIN_KEY_MISSING = DriftType(
    "admin_key_missing",
    _("The signing key in use is missing"),
    _("Institutions that demand signed requests refuse their administrators’ sign-ins."),
    _ADD,
)
ENCRYPTION_KEY_MISSING = DriftType(
    "encryption_key_missing",
    _("The encryption key in use is missing"),
    _("Others cannot encrypt to it, and some send nothing unencrypted."),
    _ADD,
)
NEXT_KEY_MISSING = DriftType(
    "next_key_missing", _("The next key is missing"), _("The change of keys cannot go on."), _ADD
)
PREVIOUS_KEY_LISTED = DriftType(
    "previous_key_listed",
    _("The previous encryption key is still listed"),
    _("It cannot be retired while others may encrypt to it."),
    _REMOVE,
)
SIGNING_KEY_FOREIGN = DriftType(
    "signing_key_foreign",
    _("A signing key is listed that we do not hold"),
    _("Whoever has that key, or a backup with it, can sign in our name."),
    _REMOVE,
    is_serious=True,
)
ENCRYPTION_KEY_FOREIGN = DriftType(
    "encryption_key_foreign",
    _("A key is listed for encryption that we do not decrypt with"),
    _("Sign-ins and logouts that are encrypted to it fail."),
    _("Remove it in the federation’s registry, or mark it there as for signing only."),
    is_serious=True,
)
SIGN_ON_MISSING = DriftType(
    "sign_on_missing",
    _("An address for signing in is missing"),
    _("Sign-ins that need it fail."),
    _ADD,
    is_serious=True,
)
LOGOUT_MISSING = DriftType(
    "logout_missing",
    _("An address for logout is missing"),
    _("People who sign out at a service may stay signed in elsewhere."),
    _ADD,
)
ARTIFACT_MISSING = DriftType(
    "artifact_missing",
    _("The address for resolving artifacts is missing"),
    _("Services that use the Artifact binding cannot sign anyone in."),
    _ADD,
)
QUERY_MISSING = DriftType(
    "query_missing",
    _("The address for attribute queries is missing"),
    _("Services cannot ask whether an account still exists."),
    _ADD,
)
ENDPOINT_FOREIGN = DriftType(
    "endpoint_foreign",
    _("An address is listed that we do not serve"),
    _("People and messages that are sent there do not reach us."),
    _REMOVE,
    is_serious=True,
)
SCOPE_MISSING = DriftType(
    "scope_missing",
    _("A scope is missing"),
    _("Services silently drop the principal name, affiliations and identifiers of the people in this scope."),
    _ADD,
    is_serious=True,
)
QUERY_SCOPE_MISSING = DriftType(
    "query_scope_missing",
    _("The attribute authority lacks a scope"),
    _("Services silently drop values in this scope from the answers to their queries."),
    _ADD,
    is_serious=True,
)
SCOPE_EXTRA = DriftType(
    "scope_extra", _("A scope is listed that we do not use"), _("Services trust us for more than is needed."), _REMOVE
)
CATEGORY_MISSING = DriftType(
    "category_missing",
    _("Support for an entity category is not declared"),
    _("Services in this category may leave us out of their list of institutions."),
    _ADD,
)
CATEGORY_EXTRA = DriftType(
    "category_extra",
    _("Support is declared for a category that is switched off here"),
    _("Services in this category expect attributes that they do not get."),
    _REMOVE,
    is_serious=True,
)
SIRTFI_MISSING = DriftType(
    "sirtfi_missing", _("Our Sirtfi declaration is missing"), _("Services that demand Sirtfi refuse our people."), _ADD
)
SIRTFI_EXTRA = DriftType(
    "sirtfi_extra",
    _("Sirtfi is declared there, but not in our settings"),
    _("It would be lost when our metadata is next pasted."),
    _("Set operator.sirtfi, or remove it in the federation’s registry."),
)
ERROR_URL = DriftType(
    "error_url",
    _("Our errorURL is missing or different"),
    _("Services cannot send people to the right help desk."),
    _ADD,
)
ATTRIBUTE_MISSING = DriftType(
    "attribute_missing",
    _("A required attribute is not requested"),
    _("Institutions do not send it, so their administrators may not be recognised."),
    _ADD,
    is_serious=True,
)
