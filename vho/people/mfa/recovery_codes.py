"""Single-use recovery codes, for a person who has lost their app or passkey."""

from sqlalchemy import delete, func, insert, select

from vho.core import base32_codes
from vho.core.work import Work
from vho.models.mfa import RecoveryCode
from vho.people.accounts.accounts import Account
from vho.people.mfa import otp_rate_limit
from vho.people.mfa.factor_types import FactorType

IN_A_SET = 10


def unchecked_replace(work: Work, account: Account) -> list[str]:
    """Replaces the set. Only keyed hashes are kept, so the codes can be shown just once."""
    unchecked_delete(work, account)
    codes = [base32_codes.new() for _ in range(IN_A_SET)]
    work.execute(insert(RecoveryCode), [{"person_id": account.id, "hash": _hash(work, account, c)} for c in codes])
    return [base32_codes.grouped(code) for code in codes]


def consume(work: Work, account: Account, code: str) -> bool:
    this_one = (RecoveryCode.person_id == account.id, RecoveryCode.hash == _hash(work, account, code))
    return work.execute(delete(RecoveryCode).where(*this_one)).rowcount == 1


def left(work: Work, account: Account) -> int:
    return int(work.execute(select(func.count()).where(RecoveryCode.person_id == account.id)).scalar_one())


def unchecked_delete(work: Work, account: Account) -> None:
    work.execute(delete(RecoveryCode).where(RecoveryCode.person_id == account.id))
    otp_rate_limit.unchecked_reset(work, account, FactorType.RECOVERY_CODE)


def _hash(work: Work, account: Account, code: str) -> bytes:
    return work.secret.digest("recovery code", f"{account.id} {base32_codes.read(code)}")
