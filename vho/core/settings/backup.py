"""The settings of backups and the journal."""

from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, Field

from vho.core.settings.value_types import Count, Section


def read_recipient(written: str) -> str:
    from pyrage import RecipientError, x25519

    try:
        return str(x25519.Recipient.from_str(written.strip()))
    except (RecipientError, UnicodeError):
        raise ValueError("write a public key that starts with age1, as `vho db keygen FILE` prints it") from None


class BackupSettings(Section):
    """The daily backup, and the journal of what has happened since."""

    folder: Path | None = None
    """Where both are kept, best on another disk. Unset, neither is. A relative path starts at the instance folder."""
    keep: Count = 14
    """How many daily backups are kept."""
    encrypt_to: tuple[Annotated[str, AfterValidator(read_recipient)], ...] = ()
    """Public age keys, such as ["age1..."]. Every backup is encrypted, and the private half of any one opens it."""
    journal_days: Annotated[int, Field(ge=1, le=3650)] = 90
    """How far back the journal reaches. Make it longer than the age of any backup that you might restore."""
