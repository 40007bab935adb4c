"""Checks of this node's settings, files and database."""

import os
import shlex
import shutil
import stat
from datetime import timedelta
from pathlib import Path

from cryptography import x509
from sqlalchemy import func, select, text

from vho.core import secret
from vho.core.db import storage
from vho.core.errors import Refusal
from vho.core.runtime import Runtime, real_time
from vho.core.settings import loading
from vho.core.settings.accounts import PasswordSettings
from vho.operations.checks.findings import Findings, critical, roughly, warning
from vho.operations.instance import revisions

LOW_SPACE, NO_SPACE = 2**30, 100 * 2**20
CERTIFICATE_NOTICE = timedelta(days=14)
CLOCK_TOLERANCE = timedelta(seconds=30)


def settings(runtime: Runtime) -> Findings:
    """Settings that are valid but unwise. Invalid ones keep the instance from opening."""
    chosen, usual = runtime.settings, PasswordSettings()
    if chosen.passwords.memory_kib * chosen.passwords.passes < usual.memory_kib * usual.passes:
        yield warning(
            "Password hashes are cheaper to guess than by default.",
            f"Set passwords.memory_kib to {usual.memory_kib} and passwords.passes to {usual.passes}, or more.",
        )
    if chosen.saml.allow_sha1_requests:
        yield warning("Requests signed with SHA-1 are accepted.", "Turn saml.allow_sha1_requests off.")
    if any(network.prefixlen == 0 for network in chosen.server.trusted_proxies):
        yield critical(
            "Every caller is trusted as a proxy, so anybody can forge their address and escape the throttles.",
            "Name only your own proxies in server.trusted_proxies.",
        )
    if chosen.server.tls_certificate:
        yield from _tls_certificate(runtime, runtime.home / chosen.server.tls_certificate)


def _tls_certificate(runtime: Runtime, path: Path) -> Findings:
    try:
        left = x509.load_pem_x509_certificate(path.read_bytes()).not_valid_after_utc - runtime.clock()
    except (OSError, ValueError):
        yield critical(f"{path} cannot be read as a PEM certificate.", "Correct server.tls_certificate.")
        return
    if left <= timedelta():
        yield critical(f"The TLS certificate {path} has expired.", "Renew it, and restart the server.")
    elif left < CERTIFICATE_NOTICE:
        yield warning(f"The TLS certificate {path} expires in {roughly(left)}.", "Renew it, and restart the server.")


def files(runtime: Runtime) -> Findings:
    home, tls_key = runtime.home, runtime.settings.server.tls_key
    private = [home / secret.FILE_NAME, home / loading.FILE_NAME, *([home / tls_key] if tls_key else [])]
    if file := storage.sqlite_file(runtime.engine.url):
        private += [file, *(side for end in ("-wal", "-shm") if (side := Path(f"{file}{end}")).exists())]
    if home.stat().st_mode & (stat.S_IWGRP | stat.S_IWOTH):
        yield critical(f"Other users can replace the files in {home}.", f"Run: chmod go-w {shlex.quote(str(home))}")
    for path in private:
        fix = f"Run: chmod 600 {shlex.quote(str(path))}"
        if not path.exists():
            yield critical(f"{path} is missing.", "Put it back, or correct the setting that names it.")
        elif (mode := path.stat().st_mode) & stat.S_IRWXO:
            yield critical(f"Every user of this machine has access to {path}.", fix)
        elif mode & stat.S_IWGRP:
            yield warning(f"The group of {path} can change it.", fix)
        elif mode & stat.S_IRGRP and path.stat().st_uid == os.geteuid():  # If another user owns it, we need the group.
            yield warning(f"The group of {path} can read it.", fix)
    if (free := shutil.disk_usage(file.parent if file else home).free) < LOW_SPACE:
        finding = critical if free < NO_SPACE else warning
        yield finding(f"The instance's disk has {free // 2**20} MiB left.", "Free some space, or enlarge the disk.")


def database(runtime: Runtime) -> Findings:
    """The synthetic sign-on tests that the database is writable."""
    with runtime.reading() as work:
        try:
            revisions.require_current(work.connection)
        except Refusal as refusal:
            yield critical(str(refusal), "Run the same release on every node, after `vho db upgrade`.")
        if work.connection.dialect.name == "sqlite":
            if (damage := work.execute(text("PRAGMA quick_check(1)")).scalar()) != "ok":
                yield critical(f"The database is damaged: {damage}", "Stop the server, and `vho restore` a backup.")
            return
        for name in ("fsync", "full_page_writes"):
            if work.execute(select(func.current_setting(name))).scalar() == "off":
                yield warning(
                    f"PostgreSQL runs with {name} off, so a power cut can lose identifiers.",
                    f"Set {name} = on in postgresql.conf.",
                )
        apart = abs(work.execute(select(func.clock_timestamp())).scalar_one() - real_time())
    if apart > CLOCK_TOLERANCE:
        yield warning(
            f"The clocks of this node and the database are {apart.total_seconds():.0f} seconds apart.",
            "Run NTP on both: assertions and job leases depend on the time.",
        )
