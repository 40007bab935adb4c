"""Bearer token authentication, and transactions that act as the token."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import cast

from flask import g, request

from vho.core.work import Work
from vho.models.people import Organisation
from vho.people.organisations import organisations
from vho.provisioning.scim import tokens
from vho.web import current

PATH = "/scim/v2"


def authenticate() -> None:
    g.token = tokens.authenticate(current.runtime(), _secret())


def token() -> tokens.Token:
    return cast(tokens.Token, g.token)


def organisation(work: Work) -> Organisation:
    return work.db.get_one(Organisation, token().organisation_id)


def url(*parts: str) -> str:
    return "/".join((current.runtime().settings.base_url + PATH, *parts))


def reading() -> AbstractContextManager[Work]:
    return current.runtime().reading(token().actor(request.remote_addr))


@contextmanager
def writing() -> Iterator[Work]:
    """Writes are serialised by the organisation's lock, so that a request's checks still hold when it commits."""
    with current.runtime().writing(token().actor(request.remote_addr)) as work:
        organisations.lock(work, organisation(work))
        tokens.verify(work, _secret())  # It may have been revoked while the body was being read.
        yield work


def _secret() -> str:
    scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
    return secret.strip() if scheme.lower() == "bearer" else ""
