"""What an import does beside changing details: who joins its cohort, and who is invited."""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"

NUMBER = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.add_column("plans", sa.Column("newest_person_id", NUMBER, nullable=True))
    op.add_column("plans", sa.Column("admits_known", sa.Boolean(), server_default="0", nullable=False))
    op.add_column("plan_rows", sa.Column("has_joined", sa.Boolean(), server_default="0", nullable=False))
    op.add_column("plan_rows", sa.Column("invitation", sa.Text(), nullable=True))
