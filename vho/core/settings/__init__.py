"""The settings: typed, frozen and documented in place. vho.toml and the reference are generated from them."""

import re
from functools import cached_property
from typing import Any
from urllib.parse import parse_qs, urlsplit
from zoneinfo import ZoneInfo

from pydantic import Field, field_validator
from pydantic_settings import BaseSettings, PydanticBaseSettingsSource, SettingsConfigDict

from vho.core.i18n import Language
from vho.core.settings.accounts import AccountSettings, AdministratorSettings, PasswordSettings, SessionSettings
from vho.core.settings.backup import BackupSettings
from vho.core.settings.federation import FederationSettings
from vho.core.settings.mail import MailSettings
from vho.core.settings.monitoring import MonitoringSettings, StatisticsSettings
from vho.core.settings.operator import OperatorSettings
from vho.core.settings.saml import BackChannelSettings, LimitSettings, ReleaseSettings, SamlSettings
from vho.core.settings.server import ServerSettings
from vho.core.settings.value_types import Country, Domain, Uri, WebAddress, is_loopback


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        frozen=True,
        extra="forbid",
        use_attribute_docstrings=True,
        env_prefix="VHO_",
        env_nested_delimiter="__",
        env_ignore_empty=True,
        nested_model_default_partial_update=True,
    )

    base_url: WebAddress
    """The public address. Every address that we publish or link to starts with it."""
    scope: Domain
    """The domain after the @ of principal names and affiliations. The operator must own it."""
    entity_id: Uri | None = None
    """By default the base URL and /saml/metadata. Services tie accounts to it, so never change it once in use."""
    database_url: str | None = None
    """postgresql://USER:PASSWORD@HOST/NAME?sslmode=verify-full. By default the SQLite file vho.db beside vho.toml."""
    timezone: str = "Europe/Budapest"
    """Where days begin and end. An account works through the whole of its end date."""
    country: Country = "hu"
    """The country in the organisation type, and of telephone numbers typed without a country code."""
    language: Language = "en"
    """The language of the pages for a browser that asks for neither "en" nor "hu"."""

    operator: OperatorSettings = Field(default_factory=OperatorSettings)
    server: ServerSettings = Field(default_factory=ServerSettings)
    mail: MailSettings = Field(default_factory=MailSettings)
    administrators: AdministratorSettings = Field(default_factory=AdministratorSettings)
    federation: FederationSettings = Field(default_factory=FederationSettings)
    saml: SamlSettings = Field(default_factory=SamlSettings)
    release: ReleaseSettings = Field(default_factory=ReleaseSettings)
    back_channel: BackChannelSettings = Field(default_factory=BackChannelSettings)
    monitoring: MonitoringSettings = Field(default_factory=MonitoringSettings)
    statistics: StatisticsSettings = Field(default_factory=StatisticsSettings)
    backup: BackupSettings = Field(default_factory=BackupSettings)
    limits: LimitSettings = Field(default_factory=LimitSettings)
    sessions: SessionSettings = Field(default_factory=SessionSettings)
    passwords: PasswordSettings = Field(default_factory=PasswordSettings)
    accounts: AccountSettings = Field(default_factory=AccountSettings)

    @cached_property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    @property
    def is_https(self) -> bool:
        return self.base_url.startswith("https:")

    @property
    def idp_entity_id(self) -> str:
        return self.entity_id or f"{self.base_url}/saml/metadata"

    @property
    def support_mail(self) -> str:
        return self.operator.support_mail or f"support@{self.scope}"

    @field_validator("base_url")
    @classmethod
    def _base_url_is_safe(cls, address: str) -> str:
        parts = urlsplit(address)
        if not re.fullmatch(r"[^@?#]{1,200}", address) or not re.fullmatch(r"(/[\w.~-]+)*/?", parts.path):
            raise ValueError("write a host and at most a port and a plain path, such as https://vho.example.org")
        if parts.scheme == "http" and not is_loopback(parts.hostname or ""):
            raise ValueError("start it with https://, since plain HTTP is allowed only on loopback (HREF 3.4)")
        is_default_port = parts.port == (443 if parts.scheme == "https" else 80)
        host = parts.netloc.rpartition(":")[0] if is_default_port else parts.netloc
        return f"{parts.scheme}://{host.lower()}{parts.path.rstrip('/')}"

    @field_validator("database_url")
    @classmethod
    def _database_is_supported(cls, address: str | None) -> str | None:
        if address is None or re.match(r"sqlite:///[^:]", address):
            return address
        parts = urlsplit(address)
        if parts.scheme not in ("postgres", "postgresql", "postgresql+psycopg"):
            raise ValueError("write postgresql://USER:PASSWORD@HOST/NAME or sqlite:///FILE")
        if parts.hostname and not is_loopback(parts.hostname) and "sslmode" not in parse_qs(parts.query):
            raise ValueError("add ?sslmode=verify-full (HREF 1.8), or ?sslmode=disable on a private network")
        return address

    @field_validator("timezone")
    @classmethod
    def _timezone_exists(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            raise ValueError("write the name of a time zone, such as Europe/Budapest") from None
        return name

    @classmethod
    def settings_customise_sources(cls, *_args: Any, **sources: Any) -> tuple[PydanticBaseSettingsSource, ...]:
        """The environment overrides vho.toml, and nothing else is read."""
        return sources["env_settings"], sources["init_settings"]
