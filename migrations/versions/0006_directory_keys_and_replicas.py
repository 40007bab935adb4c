"""A directory's own key attribute, and its second server."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("directories", sa.Column("key_attribute", sa.Text(), server_default="", nullable=False))
    op.add_column("directories", sa.Column("second_url", sa.Text(), server_default="", nullable=False))
