from dataclasses import replace

import pytest

from tests.support.site import Site
from vho.operations import instance
from vho.operations.backup import create
from vho.operations.backup import restore as backup_restore


@pytest.fixture
def back_up(runtime, tmp_path):
    if runtime.settings.backup.folder:
        file, section = runtime.home / "vho.toml", "\n[backup]\n"
        file.write_text(file.read_text().replace(section, f'{section}folder = "{runtime.settings.backup.folder}"\n'))

    def run(name="backup.zip", of=None, **options):
        source = of.runtime if of else runtime
        (path := tmp_path / "backups" / name).parent.mkdir(exist_ok=True)
        return create.save(source.home, source.settings, source.engine, path, now=source.clock(), **options).path

    return run


@pytest.fixture
def restore(runtime, tmp_path, clock):
    """Returns the restored instance's site, whose `done` is the restore's report."""
    opened = []

    def run(file, **order):
        home = tmp_path / f"restored{len(opened)}"
        done = backup_restore.restore(home, backup_restore.RestoreOptions(file=file, **order), clock=clock)
        opened.append(new := instance.open_runtime(home, clock=clock))
        site = Site(replace(new, settings=new.settings.model_copy(update={"passwords": runtime.settings.passwords})))
        site.done = done
        return site

    yield run
    for new in opened:
        new.engine.dispose()
