"""The settings of the metrics endpoint and the usage report."""

from typing import Annotated

from pydantic import AfterValidator, IPvAnyNetwork, SecretStr, field_validator

from vho.core.settings.value_types import Section, read_line

SHORTEST_TOKEN = 24
SecretLine = Annotated[SecretStr, AfterValidator(lambda key: SecretStr(read_line(key.get_secret_value())))]


class MonitoringSettings(Section):
    """Who may read /metrics. With neither setting nobody may; with both, a caller needs both."""

    token: SecretStr | None = None
    """A bearer token of 24 characters or more. The variable VHO_MONITORING__TOKEN keeps it out of this file."""
    networks: tuple[IPvAnyNetwork, ...] = ()
    """The callers' addresses or networks. With no token, only a direct connection from another machine counts."""

    @field_validator("token")
    @classmethod
    def _is_hard_to_guess(cls, token: SecretStr | None) -> SecretStr | None:
        text = token.get_secret_value() if token is not None else None
        if text is not None and (len(text) < SHORTEST_TOKEN or not all("!" <= letter <= "~" for letter in text)):
            raise ValueError(f"write {SHORTEST_TOKEN} or more ASCII characters and no space: `openssl rand -hex 24`")
        return token


class StatisticsSettings(Section):
    """The daily usage report for the federation (HREF 2.3)."""

    api_key: SecretLine | None = None
    """The key that the federation gave you. The variable VHO_STATISTICS__API_KEY keeps it out of this file."""
