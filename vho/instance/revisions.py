"""Which schema a database has, and bringing it up to date."""

from importlib.resources import files
from typing import TYPE_CHECKING

from sqlalchemy import Connection, inspect, text

from vho.refusals import Refusal

if TYPE_CHECKING:
    from alembic.config import Config

UPGRADE_LOCK = 0x76686F


def known() -> list[str]:
    """Read from the file names, since loading Alembic would slow every command."""
    names = (path.name for path in (files("migrations") / "versions").iterdir())
    return sorted(name[:4] for name in names if name[:4].isdigit())


def stored(connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    return connection.execute(text("SELECT version_num FROM alembic_version")).scalar()


def require_known(connection: Connection) -> str:
    revision = stored(connection)
    if revision is None:
        raise Refusal("The database holds no VHO instance. Correct the setting database_url.")
    if revision not in known():
        raise Refusal(f"The database has schema {revision}, from a newer release of VHO. Install that release.")
    return revision


def require_current(connection: Connection) -> None:
    if require_known(connection) != known()[-1]:
        raise Refusal("The database has the schema of an earlier release. Run `vho db upgrade`.")


def upgrade(connection: Connection, to: str = "head") -> None:
    """Runs inside the caller's write transaction, so a failed upgrade changes nothing."""
    from alembic import command

    if connection.dialect.name == "postgresql":
        connection.execute(text("SELECT pg_advisory_xact_lock(:lock)"), {"lock": UPGRADE_LOCK})
    command.upgrade(configured(connection), to)


def configured(connection: Connection) -> "Config":
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(files("migrations")).replace("%", "%%"))
    return config
