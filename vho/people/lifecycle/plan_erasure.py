"""Erasing a person from stored import plans. Rows with a person id cascade; the others are matched by hash."""

from sqlalchemy import delete, select, update

from vho.core.secret import keyed_hash
from vho.core.work import Work
from vho.models.imports import Plan, PlanRow
from vho.people.accounts.accounts import Account
from vho.people.accounts.names import name_key


def row_hashes(
    work: Work, organisation_id: int, mail: str, username: str, given_name: str, surname: str
) -> list[bytes]:
    """Keyed hashes of the address, the username and the name, most specific first."""
    texts = (mail.strip().lower(), username.strip().lower(), name_key(given_name, surname))
    return [keyed_hash(work.reservation_key, f"plan row {organisation_id} {text[:256]!a}") for text in texts if text]


def unchecked_erase(work: Work, account: Account) -> None:
    """Plans that are being applied are left alone: their unlinked rows are about people who do not exist yet."""
    names = account.given_name or "", account.surname or ""
    own = PlanRow.mark.in_(row_hashes(work, account.organisation_id, account.mail or "", account.username, *names))
    plans = select(Plan.id).where(Plan.organisation_id == account.organisation_id, Plan.state != "confirmed")
    if idle := work.execute(plans.where(Plan.id.in_(select(PlanRow.plan_id).where(own)))).scalars().all():
        work.execute(delete(PlanRow).where(own, PlanRow.plan_id.in_(idle)))
        work.execute(update(Plan).where(Plan.id.in_(idle)).values(is_outdated=True))
