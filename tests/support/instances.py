"""A new instance, and a clock that stands still."""

from datetime import UTC, datetime, timedelta

from tests.support.saml import credential
from vho.federation import keys
from vho.operations.instance import creation

BASE_URL = "https://vho.example.org"


CHEAP_HASHES = {"memory_kib": 8, "passes": 1}


class Clock:
    def __init__(self):
        self.now = datetime.now(UTC).replace(microsecond=0)

    def __call__(self):
        return self.now

    def advance(self, **duration):
        self.now += timedelta(**duration)


def make_template(folder, **chosen):
    credentials = {use: credential(f"vho {use}") for use in keys.KeyUse}
    creation.create(folder, {"base_url": BASE_URL, "scope": "vho.example.org", **chosen}, credentials=credentials)
    return folder
