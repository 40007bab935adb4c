"""The organisations among which someone who is not signed in can look for their help desk."""

from sqlalchemy import select

from vho.people.models import Organisation
from vho.work import Work


def hosts(work: Work) -> list[Organisation]:
    return list(work.db.scalars(select(Organisation).where(Organisation.closed_at.is_(None))))
