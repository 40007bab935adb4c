"""The base of every form in which a person chooses a password. The macro in new_password.html renders its fields."""

from vho.core.errors import InvalidInput
from vho.core.i18n import _
from vho.web.forms import Form, PasswordField


class NewPasswordForm(Form):
    password = PasswordField(_("New password"), autocomplete="new-password")
    password_again = PasswordField(_("The same password again"), autocomplete="new-password")

    def require_match(self) -> None:
        if self.password.data != self.password_again.data:
            raise InvalidInput({"password_again": _("Type the same password in both boxes.")})
