"""The types of second factor."""

from vho.core.i18n import LabelledEnum, _


class FactorType(LabelledEnum):
    APP = "app", _("Authenticator app")
    PASSKEY = "passkey", _("Passkey or security key")
    RECOVERY_CODE = "recovery_code", _("Recovery code")
