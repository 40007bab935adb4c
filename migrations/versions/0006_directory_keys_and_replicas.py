"""A directory's own key attribute, its second server, and whether its groups have been tied."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("directories", sa.Column("key_attribute", sa.Text(), server_default="", nullable=False))
    op.add_column("directories", sa.Column("second_url", sa.Text(), server_default="", nullable=False))
    op.add_column("directories", sa.Column("has_tied_groups", sa.Boolean(), server_default=sa.false(), nullable=False))
