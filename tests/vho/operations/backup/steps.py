"""What the tests of the journal do again and again."""

from tests.support.factor_steps import give_password
from tests.support.site import PASSWORD
from vho.core.actors import COMMAND
from vho.operations.backup.journal import journal_file, journal_writer
from vho.operations.backup.journal import replay as journal_replay
from vho.people.accounts import accounts
from vho.people.credentials import credentials, passwords

NEW_PASSWORD = "quite another pass phrase"


def do(site, verb, username, *arguments):
    with site.runtime.writing(COMMAND) as work:
        return verb(work, accounts.find(work, username), *arguments)


def account(site, username):
    return do(site, lambda _work, found: found, username)


def change_password(site, username, password=NEW_PASSWORD):
    do(site, credentials.set_password, username, passwords.hash_of(site.runtime.settings, password))


def after_password(site, username, password=PASSWORD):
    """The page that a password leads to."""
    return give_password(site.visitor().get(f"{site.url}/account"), username, password)


def opens(site, username, password=PASSWORD):
    before = len(site.rows("sessions"))
    after_password(site, username, password)
    return len(site.rows("sessions")) > before


def write_journal(site):
    return journal_writer.bring_up_to_date(site.runtime)


def replay(site, path):
    with site.runtime.writing(COMMAND) as work:
        return journal_replay.replay(work, journal_file.read(path, work.secret))


def repeated(done):
    return {kind.key: names for kind, names in done.names.items()}
