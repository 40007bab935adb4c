"""Cohorts, their members and groups, and their sponsors' renewal links."""

from datetime import date, datetime

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from vho.core.db.schema import STABLE_IDS, Base, Id
from vho.models.groups import Group
from vho.models.people import Organisation, Person


class Cohort(Base):
    """People who share dates, affiliations, groups and a sponsor, such as one term's exchange students."""

    __tablename__ = "cohorts"
    __table_args__ = (UniqueConstraint("organisation_id", "name"), STABLE_IDS)

    id: Mapped[Id]
    organisation_id: Mapped[int] = mapped_column(ForeignKey(Organisation.id))
    name: Mapped[str]
    sponsor_name: Mapped[str]
    sponsor_mail: Mapped[str]
    sponsor_language: Mapped[str]
    starts_on: Mapped[date]
    ends_on: Mapped[date]
    affiliations: Mapped[list[str]]
    version: Mapped[int] = mapped_column(default=1)
    digest_at: Mapped[datetime | None]
    """When the last renewal mail to the sponsor was queued."""


class CohortGroup(Base):
    __tablename__ = "cohort_groups"

    cohort_id: Mapped[int] = mapped_column(ForeignKey(Cohort.id, ondelete="CASCADE"), primary_key=True)
    group_id: Mapped[int] = mapped_column(ForeignKey(Group.id, ondelete="CASCADE"), primary_key=True)


class CohortMember(Base):
    """A person is in one cohort at most."""

    __tablename__ = "cohort_members"

    person_id: Mapped[int] = mapped_column(ForeignKey(Person.id, ondelete="CASCADE"), primary_key=True)
    cohort_id: Mapped[int] = mapped_column(ForeignKey(Cohort.id, ondelete="CASCADE"), index=True)
    offered_for: Mapped[date | None]
    """The end date that the sponsor was asked about. They can extend the account only while it is unchanged."""


class RenewalLink(Base):
    """The link with which a sponsor extends accounts. A cohort has one, so a new one voids the old."""

    __tablename__ = "renewal_links"

    cohort_id: Mapped[int] = mapped_column(ForeignKey(Cohort.id, ondelete="CASCADE"), primary_key=True)
    token_hash: Mapped[bytes] = mapped_column(unique=True)
    last_day: Mapped[date]
