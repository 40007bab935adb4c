"""What an entry's own keys say about whom it describes. Only the source's organisation is searched."""

from dataclasses import replace

from vho.attributes.syntax import clean_mail
from vho.core.errors import ValidationErrors
from vho.core.work import Work
from vho.people.accounts import external_ids
from vho.people.accounts.accounts import Account
from vho.provisioning import identity
from vho.provisioning.entries import Entry, Source
from vho.provisioning.identity import Identity

LONGEST_KEY = 256


def is_storable(key: str) -> bool:
    return len(key) <= LONGEST_KEY and key.isprintable()


def has_key(entry: Entry) -> bool:
    return bool(entry.username.strip() or entry.external_id)


def is_migration(entry: Entry) -> bool:
    """An old identity provider's accounts are taken as they are, even if one person had two."""
    return bool(entry.username.strip() and (entry.password_hash or entry.legacy_value))


def address_of(entry: Entry) -> str:
    return ValidationErrors().cleaned("mail", clean_mail, entry.fields.get("mail", "")) or ""


def rows_of(source: Source) -> str:
    return external_ids.source_key(external_ids.ROW, source.organisation_id)


def may_be_reassigned(work: Work, entry: Entry, holder: Account) -> bool:
    """Whether a row's external ID, such as a staff number, may have been reassigned to someone else."""
    owner, claim = identities(holder, entry)
    if identity.is_inactive(holder, work.today):
        return not identity.is_same(owner, claim)
    # Whoever gets the address of an account that is in use can take it over, so a given name is not enough for that.
    is_named_alike = identity.same_name if holder.activated_at else identity.may_be_renamed
    is_alike = is_named_alike(owner, claim) or identity.same_mail(owner, claim)
    # A row with a username raises no question, so a mistyped ID must not be taken from its holder.
    return not (is_alike or identity.is_permanent(entry.external_id) or entry.username.strip())


def identities(account: Account, entry: Entry) -> tuple[Identity, Identity]:
    """The owner and the claim. A file has no logins, and a missing column counts as unchanged."""
    owner = identity.of(account, key=entry.external_id)
    said = {name: entry.fields[name] for name in ("given_name", "surname", "mail") if name in entry.fields}
    return owner, replace(owner, **said)


def by_external_id(work: Work, source: Source, entry: Entry) -> Account | None:
    key = entry.external_id
    return external_ids.find(work, source.key, key) if key and is_storable(key) else None
