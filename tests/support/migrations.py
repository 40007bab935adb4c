"""How a database differs from the models."""

import warnings

from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from migrations.models import all_tables


def differences(connection):
    with warnings.catch_warnings():
        # Alembic compares an index of an expression on PostgreSQL only.
        warnings.filterwarnings("ignore", ".*expression-based index")
        return compare_metadata(MigrationContext.configure(connection, opts={"compare_type": True}), all_tables())
