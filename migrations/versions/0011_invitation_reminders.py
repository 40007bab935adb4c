"""The reminder of an invitation: when it was queued, and its token. And an index of links by who issued them."""

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    op.add_column("links", sa.Column("reminded_at", sa.DateTime(), nullable=True))
    op.add_column("links", sa.Column("reminder_hash", sa.LargeBinary(), nullable=True))
    op.create_index(op.f("links_reminder_hash_ix"), "links", ["reminder_hash"], unique=True)
    op.create_index(op.f("links_stands_on_ix"), "links", ["stands_on"])
