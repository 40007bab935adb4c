"""Configuring and serving SimpleSAMLphp, in either role."""

import secrets
import subprocess

from tests.support.peers import processes
from tests.support.programs import program

PACKAGE = "/usr/share/simplesamlphp"


def configure(peer, sources, settings):
    """Writes config.php and authsources.php. Debian's config.php logs to syslog, phones home and wants HTTPS."""
    processes.installed(PACKAGE, "simplesamlphp")
    folder = str(peer.folder)
    config = {
        "baseurlpath": f"{peer.base_url}/",
        "secretsalt": secrets.token_hex(16),
        "auth.adminpassword": secrets.token_hex(16),
        "timezone": "UTC",
        **dict.fromkeys(["certdir", "tempdir", "loggingdir", "metadatadir", "session.phpsession.savepath"], folder),
        "logging.handler": "file",
        "logging.level": 4,  # warnings
        "admin.checkforupdates": False,
        "errorreporting": False,
        "showerrors": True,
        "trusted.url.domains": [],
        "session.cookie.secure": False,
        # Cookies ignore ports.
        "session.phpsession.cookiename": f"session{peer.port}",
        "session.cookie.name": f"stored{peer.port}",
        "session.authtoken.cookiename": f"token{peer.port}",
        **settings,
    }
    write_array(peer.folder / "config.php", "config", config)
    write_array(peer.folder / "authsources.php", "config", sources)


def write_array(path, variable, value):
    processes.write(path, f"<?php\n${variable} = {_literal(value)};\n")


def run(peer, script, *arguments):
    processes.install(peer.folder, script, package=PACKAGE)
    command = [program("php", "php-cli"), peer.folder / script, *arguments]
    done = subprocess.run(command, env=_environment(peer), capture_output=True, **processes.account())
    if done.returncode:
        raise RuntimeError(f"{script} failed:\n{(done.stdout + done.stderr).decode()}")
    return done.stdout


def serve_plainly(peer, stack):
    processes.install(peer.folder, "router.php", package=PACKAGE)
    command = [program("php", "php-cli"), "-S", f"127.0.0.1:{peer.port}", "-t", f"{PACKAGE}/www", "router.php"]
    server = processes.daemon(command, folder=peer.folder, address=peer.port, environment=_environment(peer))
    return [stack.enter_context(server)]


def serve_tuned(peer, stack):
    """As in production: nginx, two static php-fpm workers, and an opcache that never looks at a file again."""
    nginx = program("nginx", "nginx-light")
    version = subprocess.check_output(
        [program("php", "php-cli"), "-r", "echo PHP_MAJOR_VERSION, '.', PHP_MINOR_VERSION;"], text=True
    )
    fpm = program(f"php-fpm{version}", "php-fpm")
    folder = peer.folder
    processes.install(folder, "php-fpm.conf")
    processes.install(folder, "nginx.conf", package=PACKAGE, port=peer.port)
    tuning = ["-dopcache.enable=1", "-dopcache.validate_timestamps=0", "-dopcache.file_update_protection=0"]
    return [
        stack.enter_context(processes.daemon(command, folder=folder, address=address))
        for command, address in [
            ([fpm, "--nodaemonize", "--fpm-config", folder / "php-fpm.conf", *tuning], folder / "php.sock"),
            ([nginx, "-e", "stderr", "-p", folder, "-c", "nginx.conf"], peer.port),
        ]
    ]


def _environment(peer):
    return {"SIMPLESAMLPHP_CONFIG_DIR": str(peer.folder)}


def _literal(value):
    match value:
        case dict():
            return "[" + ", ".join(f"{_literal(key)} => {_literal(item)}" for key, item in value.items()) + "]"
        case list() | tuple():
            return "[" + ", ".join(map(_literal, value)) + "]"
        case str():
            return "'" + value.replace("\\", "\\\\").replace("'", "\\'") + "'"
        case int():
            return str(value).lower()
    raise TypeError(f"PHP has no literal for {value!r}")
