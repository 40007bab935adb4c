from vho.core.settings.kinds import Section, WebAddress


class AdministratorSettings(Section):
    """How administrators reach the admin interface."""

    discovery_url: WebAddress | None = None
    """A central discovery service, to use instead of our own list of institutions."""
    require_mfa: bool = False
    """Admit an administrator only if their identity provider, ours or another, asserts REFEDS MFA. Admin sessions that
    began without it end. An institution that cannot assert it can no longer sign its administrators in."""
