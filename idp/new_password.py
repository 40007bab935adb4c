"""The two boxes in which a person chooses a password."""

from collections.abc import Mapping

from flask import request

from vho.core.errors import InvalidInput
from vho.core.i18n import Phrase, _
from vho.people.accounts.accounts import Account
from vho.people.credentials import credentials, passwords
from vho.people.credentials.passwords import PasswordHash
from vho.web import current


def read(account: Account, other_faults: Mapping[str, Phrase]) -> PasswordHash:
    """Refuses with the rest of the form's faults too, so that all are shown at once."""
    typed = request.form.get("password", "")
    runtime, personal = current.runtime(), credentials.personal_words(account)
    try:
        with runtime.bulkheads.passwords.slot():
            password = runtime.bulkheads.run_hash(passwords.accept, runtime.settings, typed, personal)
    except InvalidInput as weak:
        raise InvalidInput({**other_faults, **weak.faults}) from None
    if typed != request.form.get("password_again"):
        raise InvalidInput({**other_faults, "password_again": _("Type the same password in both boxes.")})
    if other_faults:
        raise InvalidInput(other_faults)
    return password
