"""The queue of back-channel logouts, and why a mail has not gone out."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"

NUMBER = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "logout_queue",
        sa.Column("session_index", sa.Text(), nullable=False),
        sa.Column("session_id", NUMBER, nullable=False),
        sa.Column("service", sa.Text(), nullable=False),
        sa.Column("name_id_format", sa.Text(), nullable=False),
        sa.Column("name_id", sa.Text(), nullable=False),
        sa.Column("username", sa.Text(), nullable=False),
        sa.Column("organisation", sa.Text(), nullable=False),
        sa.Column("is_incident", sa.Boolean(), nullable=False),
        sa.Column("queued_at", sa.DateTime(), nullable=False),
        sa.Column("due_at", sa.DateTime(), nullable=False),
        sa.Column("attempts", NUMBER, nullable=False),
        sa.Column("has_failed", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("session_index", name=op.f("logout_queue_pk")),
    )
    op.create_index(op.f("logout_queue_service_due_at_ix"), "logout_queue", ["service", "due_at"])
    op.add_column("outbox", sa.Column("tried_at", sa.DateTime(), nullable=True))
    op.add_column("outbox", sa.Column("fault", sa.Text(), nullable=True))
