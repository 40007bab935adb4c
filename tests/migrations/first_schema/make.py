"""Makes the instance of the first schema that every later version must open. Its people and keys are throw-away ones.

    python -m tests.migrations.first_schema.make

It runs only while that schema is the newest. What it wrote is never made again after the first release.
"""

import json
import sqlite3
import tempfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from tests.support.authenticator import give_app
from tests.support.instances import CHEAP_HASHES, Clock, make_template
from tests.support.site import Site
from vho.core.actors import COMMAND
from vho.core.settings import loading
from vho.operations import instance
from vho.operations.backup import create
from vho.operations.instance import revisions
from vho.people.accounts import accounts
from vho.people.lifecycle import lifecycle

HERE = Path(__file__).parent


def main():
    assert revisions.known() == ["0001"], "The first schema is no longer the newest."
    clock = Clock()
    with tempfile.TemporaryDirectory() as scratch:
        home = make_template(Path(scratch))
        runtime = instance.open_runtime(home, clock=clock)
        settings = loading.checked(runtime.settings.model_dump(exclude_unset=True) | {"passwords": CHEAP_HASHES})
        site = Site(runtime := replace(runtime, settings=settings))
        wiki, name_ids = site.service(), {}
        for username in ("anna", "bela", "erased"):
            site.person(username, given_name=username.title())
            name_ids[username] = wiki.sign_on(site.visitor(), username).name_id
        app = give_app(runtime, "bela")
        with runtime.writing(COMMAND) as work:
            lifecycle.erase(work, accounts.find(work, "erased"))
        facts = {
            "made_at": clock().isoformat(),
            "name_ids": name_ids,
            "app": app.totp.get_provisioning_uri("bela", None),
        }
        (HERE / "facts.json").write_text(json.dumps(facts, indent=2) + "\n")
        (HERE / "backup.zip").unlink(missing_ok=True)
        create.save(home, runtime.settings, runtime.engine, HERE / "backup.zip", now=clock())
        runtime.engine.dispose()
        with closing(sqlite3.connect(home / "vho.db")) as database:
            (HERE / "vho.sql").write_text("\n".join(database.iterdump()) + "\n")


if __name__ == "__main__":
    main()
