from tests.support.programs import free_port
from vho.actors import COMMAND
from vho.people import directories, organisations
from vho.people.directory_setups import Setup


def add_directory(site):
    """One that is never contacted."""
    site.organisation()
    setup = Setup(name="staff", url=f"ldap://127.0.0.1:{free_port()}", start_tls=False, base_dn="dc=example,dc=org")
    with site.runtime.writing(COMMAND) as work:
        directories.add(work, organisations.find(work, "uni"), setup)
