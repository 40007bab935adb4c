"""`make migration NAME=add_groups` drafts the next migration from the models. Read the draft before you keep it."""

import sys
from pathlib import Path
from typing import Literal

from alembic import command
from sqlalchemy import BigInteger, create_engine

from migrations.models import all_tables
from vho.core.db.schema import UtcDateTime
from vho.operations.instance import revisions


def _render_type(kind: str, item: object, _context: object) -> str | Literal[False]:
    """Renders plain SQLAlchemy types: a migration must not import the models, which change after it is written."""
    if kind == "type" and isinstance(item, UtcDateTime | BigInteger):
        return "sa.DateTime()" if isinstance(item, UtcDateTime) else "NUMBER"
    return False


def draft(name: str) -> None:
    with create_engine("sqlite://").begin() as connection:
        revisions.upgrade(connection)
        config = revisions.configured(connection)
        config.attributes["options"] = {
            "target_metadata": all_tables(),
            "render_item": _render_type,
            "render_as_batch": bool(revisions.known()),
        }
        script = command.revision(config, name, autogenerate=True, rev_id=f"{len(revisions.known()) + 1:04}")
    if script and not isinstance(script, list):
        path = Path(script.path)
        path.write_text("".join(line for line in path.read_text().splitlines(keepends=True) if "# ###" not in line))


if __name__ == "__main__":
    draft(*sys.argv[1:])
