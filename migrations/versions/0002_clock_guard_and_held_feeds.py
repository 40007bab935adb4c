"""The clock guard, the time at which a lease was taken, and feeds that are held back."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

NUMBER = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "clock_guard",
        sa.Column("id", NUMBER, nullable=False),
        sa.Column("last_round_at", sa.DateTime(), nullable=False),
        sa.Column("leapt_to", sa.DateTime(), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("clock_guard_pk")),
    )
    # Not from this machine's clock, which may be the wrong one. A backup has no leases.
    op.execute(
        """
        INSERT INTO clock_guard (last_round_at)
        SELECT coalesce(
            (SELECT min(until) FROM leases WHERE name LIKE 'job %'), (SELECT max(at) FROM audit), created_at
        )
        FROM instance
        """
    )
    op.add_column("leases", sa.Column("taken_at", sa.DateTime(), nullable=True))
    op.execute("UPDATE leases SET taken_at = (SELECT last_round_at FROM clock_guard)")
    with op.batch_alter_table("leases") as leases:
        leases.alter_column("taken_at", existing_type=sa.DateTime(), nullable=False)
    op.add_column("sources", sa.Column("held_loss", NUMBER, nullable=False, server_default="0"))
    op.add_column("sources", sa.Column("accepted_loss", NUMBER, nullable=False, server_default="0"))
