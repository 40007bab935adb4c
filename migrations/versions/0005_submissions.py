"""The answers to forms that may be sent twice, and the session that a sign-in has opened."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

NUMBER = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "submissions",
        sa.Column("hash", sa.LargeBinary(), nullable=False),
        sa.Column("answer", sa.LargeBinary(), nullable=True),
        sa.Column("forget_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("hash", name=op.f("submissions_pk")),
    )
    op.create_index(op.f("submissions_forget_at_ix"), "submissions", ["forget_at"])
    op.add_column("sign_ins", sa.Column("opened", NUMBER, nullable=True))
