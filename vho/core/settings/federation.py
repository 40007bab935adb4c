"""The settings of metadata refreshes."""

from datetime import timedelta

from pydantic import Field

from vho.core.settings.value_types import Duration, Section, Size


class FederationSettings(Section):
    """Fetching the federation's metadata. The sources themselves are kept by `vho source`."""

    refresh_interval: Duration = timedelta(hours=1)
    """How often each source is fetched. A shorter cacheDuration in the feed wins."""
    longest_validity: Duration = timedelta(days=14)
    """A signed feed whose validUntil lies further ahead than this is refused."""
    connect_timeout: Duration = timedelta(seconds=10)
    """How long to wait for a feed's server to connect, or to send more."""
    download_timeout: Duration = timedelta(minutes=10)
    """How long a whole download may take."""
    verify_timeout: Duration = timedelta(minutes=5)
    """How long parsing, verifying and reading a feed may take. Storing it does not count."""
    verify_memory: Size | None = Field(default=None, ge=256 * 2**20)
    """The memory cap of the process that verifies a feed. By default half of the machine's memory, from 1 to 4 GiB."""
    mdq_timeout: Duration = timedelta(seconds=4)
    """How long to wait for an MDQ responder's answer."""
