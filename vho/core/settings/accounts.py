"""The settings of sessions, passwords, accounts and administrators."""

from datetime import timedelta

from pydantic import Field

from vho.core.settings.value_types import Count, Duration, Section, WebAddress


class SessionSettings(Section):
    """How long people stay signed in."""

    lifetime: Duration = timedelta(hours=8)
    """A sign-on session ends this long after the password was given."""
    idle: Duration = timedelta(hours=1)
    """It ends sooner if no service is opened for this long."""
    admin_lifetime: Duration = timedelta(hours=8)
    """A session of the admin interface ends after this long."""
    admin_idle: Duration = timedelta(minutes=30)
    """It ends sooner if no page is opened for this long. It starts only from a password given within this time."""
    sign_in_lifetime: Duration = timedelta(hours=1)
    """How long a sign-in page may stay open before the person must start again at the service."""


class PasswordSettings(Section):
    """Passwords are hashed with argon2id. After a change here, each hash is renewed at its next use."""

    min_length: int = Field(default=12, ge=12, le=64)
    """The fewest characters in a new password."""
    memory_kib: int = Field(default=19456, ge=8)
    """Memory for one hash."""
    passes: Count = 2
    """Passes over that memory."""


class AccountSettings(Section):
    """The life of an account."""

    invitation_lifetime: Duration = timedelta(days=7)
    """How long an activation link or an invitation to a role works."""
    reset_lifetime: Duration = timedelta(hours=1)
    """How long a link for a new password works."""
    letter_lifetime: Duration = timedelta(days=30)
    """How long the code in a printed letter works."""
    invitation_lead_days: int = Field(default=180, ge=0, le=365)
    """The life of an activation link or a letter counts from the account's first day, if that is later, but from at
    most this many days after it was made."""
    invitation_reminder: Duration = timedelta(days=3)
    """How long before an activation link or a letter lapses the person is reminded, once. At most half of
    `invitation_lifetime` counts."""
    activation_period: Duration = timedelta(days=7)
    """An unused registration is deleted this long after its invitation arrived, or after a later start date."""
    purge_delay: Duration = timedelta(days=7)
    """It is kept at least this long after its invitation has lapsed, so that the person can be invited again."""
    reminder_days: int = Field(default=21, ge=1, le=365)
    """How many days before an end date the person and their sponsor are reminded."""
    grace_days: int = Field(default=90, ge=0, le=3650)
    """For how many days after its end date an account can still be extended. Then it is erased."""
    audit_days: int = Field(default=180, ge=30, le=3650)
    """For how many days audit rows are kept. HREF 3.1 demands 30 or more."""


class AdministratorSettings(Section):
    """How administrators reach the admin interface."""

    discovery_url: WebAddress | None = None
    """A central discovery service, to use instead of our own list of institutions."""
    require_mfa: bool = False
    """Admit an administrator only if their identity provider, ours or another, asserts REFEDS MFA. Admin sessions that
    began without it end. An institution that cannot assert it can no longer sign its administrators in."""
