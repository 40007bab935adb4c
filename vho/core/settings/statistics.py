from pydantic import SecretStr, field_validator

from vho.core.settings.kinds import Section, read_line


class StatisticsSettings(Section):
    """The daily usage report for the federation (HREF 2.3)."""

    api_key: SecretStr | None = None
    """The key that the federation gave you. The variable VHO_STATISTICS__API_KEY keeps it out of this file."""

    @field_validator("api_key")
    @classmethod
    def _key_is_one_line(cls, key: SecretStr | None) -> SecretStr | None:
        return None if key is None else SecretStr(read_line(key.get_secret_value()))
