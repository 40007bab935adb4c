"""The types of second factor."""

from enum import StrEnum

from vho.core.i18n import Phrase, _


class FactorType(StrEnum):
    APP = "app"
    PASSKEY = "passkey"
    RECOVERY_CODE = "recovery_code"

    @property
    def label(self) -> Phrase:
        return {
            FactorType.APP: _("Authenticator app"),
            FactorType.PASSKEY: _("Passkey or security key"),
            FactorType.RECOVERY_CODE: _("Recovery code"),
        }[self]
