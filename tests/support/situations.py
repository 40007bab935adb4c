from tests.support.programs import free_port
from vho.core.actors import COMMAND
from vho.people.directories import directories
from vho.people.directories.config import DirectoryConfig
from vho.people.organisations import organisations


def add_directory(site):
    """One that is never contacted."""
    site.organisation()
    setup = DirectoryConfig(
        name="staff", url=f"ldap://127.0.0.1:{free_port()}", start_tls=False, base_dn="dc=example,dc=org"
    )
    with site.runtime.writing(COMMAND) as work:
        return directories.add(work, organisations.find(work, "uni"), setup)
