"""`vho init`: creates an instance. A failure removes whatever was written."""

import secrets
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

from sqlalchemy import URL, inspect

from vho.core import secret
from vho.core.actors import COMMAND
from vho.core.clock_guard import ClockGuard
from vho.core.db import storage
from vho.core.errors import Refusal
from vho.core.runtime import Runtime
from vho.core.settings import loading, reference
from vho.federation import keys
from vho.operations.instance import RESERVATION_KEY, Instance, explaining_errors, revisions
from vho.people.organisations import documents
from vho.saml.security.credentials import Credential, make_credential


def create(
    home: Path, chosen: Mapping[str, str], *, credentials: Mapping[keys.KeyUse, Credential] | None = None
) -> None:
    """`chosen` holds the top-level settings to write. A new key is generated for each use that `credentials` lacks."""
    home = home.absolute()
    settings = loading.checked(chosen)
    url = storage.database_url(settings, home)
    for path in (home / loading.FILE_NAME, home / secret.FILE_NAME, storage.sqlite_file(url)):
        if path and path.exists():
            raise Refusal(f"{path} exists already, and init never overwrites an instance. Choose another --home.")
    engine, master, key = storage.connect(url), secret.MasterSecret.make(), secrets.token_bytes(32)
    runtime = Runtime(home=home, settings=settings, engine=engine, secret=master, reservation_key=key)
    given, now = credentials or {}, runtime.clock()
    credentials = {use: given.get(use) or make_credential(settings.scope[-64:], now=now) for use in keys.KeyUse}
    # Stored explicitly, so that a later change of base_url does not change the entityID.
    written = {"entity_id": settings.idp_entity_id, **chosen}
    with ExitStack() as undo:
        try:
            _write_files(runtime, written, url, undo)
        except OSError as error:
            raise Refusal(f"Cannot write {error.filename}: {error.strerror}.") from None
        try:
            _fill_database(runtime, credentials)
        finally:
            engine.dispose()
        undo.pop_all()


def _write_files(runtime: Runtime, written: Mapping[str, str], url: URL, undo: ExitStack) -> None:
    runtime.home.mkdir(mode=0o700, parents=True, exist_ok=True)
    runtime.secret.save(runtime.home)
    undo.callback((runtime.home / secret.FILE_NAME).unlink)
    secret.write_private(runtime.home / loading.FILE_NAME, reference.commented_file(written))
    undo.callback((runtime.home / loading.FILE_NAME).unlink)
    if file := storage.sqlite_file(url):
        secret.write_private(file, "")
        undo.callback(file.unlink)


def _fill_database(runtime: Runtime, credentials: Mapping[keys.KeyUse, Credential]) -> None:
    with explaining_errors(runtime.engine), runtime.writing(COMMAND) as work:
        if inspect(work.connection).get_table_names():
            raise Refusal(
                f"The database {runtime.engine.url} is not empty, and init never overwrites an instance. "
                f"For a further node, copy {loading.FILE_NAME} and {secret.FILE_NAME} from the first."
            )
        revisions.upgrade(work.connection)
        sealed = work.secret.seal(RESERVATION_KEY, work.reservation_key)
        work.db.add(Instance(sealed_reservation_key=sealed, created_at=work.now))
        work.db.add(ClockGuard(last_round_at=work.now))
        for use, credential in credentials.items():
            keys.unchecked_add(work, use, credential)
        documents.publish_defaults(work)
