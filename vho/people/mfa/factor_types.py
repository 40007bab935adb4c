from enum import StrEnum

from vho.core.i18n import Phrase, _


class Kind(StrEnum):
    APP = "app"
    PASSKEY = "passkey"
    RECOVERY_CODE = "recovery_code"

    @property
    def label(self) -> Phrase:
        return {
            Kind.APP: _("Authenticator app"),
            Kind.PASSKEY: _("Passkey or security key"),
            Kind.RECOVERY_CODE: _("Recovery code"),
        }[self]
