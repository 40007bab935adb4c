"""The kinds of metadata drift, each with its description, consequence and fix."""

from enum import Enum, unique
from functools import partial
from typing import NamedTuple

from vho.core.i18n import Phrase, _

_ADD = _("Add it in the federation’s registry.")
_REMOVE = _("Remove it in the federation’s registry.")
_REGISTER = _("Register its metadata with the federation, and add the federation’s feed as a source.")


class _Description(NamedTuple):
    is_serious: bool
    """Sign-ins or attributes are lost, or trust is misplaced. Minor drift costs an optional feature."""
    what: Phrase
    consequence: Phrase
    fix: Phrase = _ADD


_serious, _minor = partial(_Description, True), partial(_Description, False)


@unique
class DriftType(_Description, Enum):
    PROVIDER_UNLISTED = _serious(
        _("No source lists the identity provider"), _("The federation’s services cannot sign our people in."), _REGISTER
    )
    ADMIN_UNLISTED = _minor(
        _("No source lists the admin interface"),
        _("Administrators cannot sign in with their own institution’s account."),
        _REGISTER,
    )
    EXPIRED = _serious(
        _("The stored copy has expired or is no longer trusted"),
        _("What the federation says about us now is unknown."),
        _("Refresh the source."),
    )
    SIGNING_KEY_MISSING = _serious(_("The signing key in use is missing"), _("Services refuse every sign-in."))
    QUERY_KEY_MISSING = _serious(
        _("The attribute authority lacks the signing key in use"),
        _("Services refuse our answers to their attribute queries."),
    )
    ADMIN_KEY_MISSING = _minor(
        _("The signing key in use is missing"),
        _("Institutions that demand signed requests refuse their administrators’ sign-ins."),
    )
    ENCRYPTION_KEY_MISSING = _minor(
        _("The encryption key in use is missing"), _("Others cannot encrypt to it, and some send nothing unencrypted.")
    )
    NEXT_KEY_MISSING = _minor(_("The next key is missing"), _("The change of keys cannot go on."))
    PREVIOUS_KEY_LISTED = _minor(
        _("The previous encryption key is still listed"),
        _("It cannot be retired while others may encrypt to it."),
        _REMOVE,
    )
    SIGNING_KEY_FOREIGN = _serious(
        _("A signing key is listed that we do not hold"),
        _("Whoever has that key, or a backup with it, can sign in our name."),
        _REMOVE,
    )
    ENCRYPTION_KEY_FOREIGN = _serious(
        _("A key is listed for encryption that we do not decrypt with"),
        _("Sign-ins and logouts that are encrypted to it fail."),
        _("Remove it in the federation’s registry, or mark it there as for signing only."),
    )
    SIGN_ON_MISSING = _serious(_("An address for signing in is missing"), _("Sign-ins that need it fail."))
    LOGOUT_MISSING = _minor(
        _("An address for logout is missing"), _("People who sign out at a service may stay signed in elsewhere.")
    )
    ARTIFACT_MISSING = _minor(
        _("The address for resolving artifacts is missing"),
        _("Services that use the Artifact binding cannot sign anyone in."),
    )
    QUERY_MISSING = _minor(
        _("The address for attribute queries is missing"), _("Services cannot ask whether an account still exists.")
    )
    ENDPOINT_FOREIGN = _serious(
        _("An address is listed that we do not serve"),
        _("People and messages that are sent there do not reach us."),
        _REMOVE,
    )
    SCOPE_MISSING = _serious(
        _("A scope is missing"),
        _("Services silently drop the principal name, affiliations and identifiers of the people in this scope."),
    )
    QUERY_SCOPE_MISSING = _serious(
        _("The attribute authority lacks a scope"),
        _("Services silently drop values in this scope from the answers to their queries."),
    )
    SCOPE_EXTRA = _minor(
        _("A scope is listed that we do not use"), _("Services trust us for more than is needed."), _REMOVE
    )
    CATEGORY_MISSING = _minor(
        _("Support for an entity category is not declared"),
        _("Services in this category may leave us out of their list of institutions."),
    )
    CATEGORY_EXTRA = _serious(
        _("Support is declared for a category that is switched off here"),
        _("Services in this category expect attributes that they do not get."),
        _REMOVE,
    )
    SIRTFI_MISSING = _minor(_("Our Sirtfi declaration is missing"), _("Services that demand Sirtfi refuse our people."))
    SIRTFI_EXTRA = _minor(
        _("Sirtfi is declared there, but not in our settings"),
        _("It would be lost when our metadata is next pasted."),
        _("Set operator.sirtfi, or remove it in the federation’s registry."),
    )
    ERROR_URL = _minor(
        _("Our errorURL is missing or different"), _("Services cannot send people to the right help desk.")
    )
    ATTRIBUTE_MISSING = _serious(
        _("A required attribute is not requested"),
        _("Institutions do not send it, so their administrators may not be recognised."),
    )

    @property
    def code(self) -> str:
        """In the command's JSON, so the members' names must stay."""
        return self.name.lower()
