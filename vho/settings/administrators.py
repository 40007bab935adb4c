from vho.settings.kinds import Section, WebAddress


class AdministratorSettings(Section):
    """How administrators reach the admin interface."""

    discovery_url: WebAddress | None = None
    """A central discovery service, to use instead of our own list of institutions."""
