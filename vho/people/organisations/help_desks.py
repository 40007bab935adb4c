"""The organisations among which someone who is not signed in can look for their help desk."""

from sqlalchemy import select

from vho.core.work import Work
from vho.models.people import Organisation


def hosts(work: Work) -> list[Organisation]:
    return list(work.db.scalars(select(Organisation).where(Organisation.closed_at.is_(None))))
