"""Creating, finding, changing and deleting users and groups (RFC 7644 3)."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from flask import Blueprint, Response, request
from scim2_models import Context, NotFoundException, NotImplementedException, PreconditionFailedException
from sqlalchemy import Select, func, select

from admin.scim import gate, parsing, responses
from admin.scim.filters import ToSql, UnknownAttribute
from admin.scim.groups import Groups
from admin.scim.resource_types import StoredResource
from admin.scim.users import Users
from vho.core.errors import NotAllowed
from vho.core.work import Work
from vho.provisioning.scim import users

ResourceKind = Users | Groups

RESOURCE_TYPES: dict[str, ResourceKind] = {"Users": Users(), "Groups": Groups()}
ALL = "/<any(Users, Groups):plural>"
ONE = f"{ALL}/<id>"

routes = Blueprint("endpoints", __name__)


@routes.get(ALL)
@routes.post(f"{ALL}/.search")
@routes.post("/.search")
def search(plural: str | None = None) -> Response:
    parameters = parsing.search()
    count = parsing.MOST_RESULTS if parameters.count is None else min(parameters.count, parsing.MOST_RESULTS)
    start, total = parameters.start_index or 1, 0
    found: list[StoredResource] = []
    with gate.reading() as work:
        for kind, matching in _matching(work, plural, parameters.filter):
            matches = work.execute(select(func.count()).select_from(matching.order_by(None).subquery())).scalar_one()
            if (skipped := max(0, start - 1 - total)) < matches:
                found += kind.load(work, work.db.execute(matching.offset(skipped).limit(count - len(found))).all())
            total += matches
    return responses.page([stored.shown(parameters) for stored in found], total, start)


@routes.post(ALL)
def create(plural: str) -> Response:
    kind, parameters = RESOURCE_TYPES[plural], parsing.selection()
    wanted = parsing.resource(kind.model, Context.RESOURCE_CREATION_REQUEST)
    with gate.writing() as work:
        stored = _find(work, kind, kind.add(work, wanted))
    response = _response(stored, stored.shown(parameters), 201)
    response.headers["Location"] = stored.location
    return response


@routes.get(ONE)
def show(plural: str, id: str) -> Response:
    with gate.reading() as work:
        stored = _find(work, RESOURCE_TYPES[plural], id)
    if request.if_none_match.contains_weak(stored.version):
        return _response(stored, None, 304)
    return _response(stored, stored.shown(parsing.selection()))


@routes.put(ONE)
def replace(plural: str, id: str) -> Response:
    kind, parameters = RESOURCE_TYPES[plural], parsing.selection()
    with _recording_refusal(kind, id), _revoking_anyway(kind, id):
        sent = parsing.resource(kind.model, Context.RESOURCE_REPLACEMENT_REQUEST)
        stored = _change(kind, id, lambda stored: kind.completed(stored, sent.model_copy()))
    return _response(stored, stored.shown(parameters))


@routes.patch(ONE)
def modify(plural: str, id: str) -> Response:
    kind, parameters = RESOURCE_TYPES[plural], parsing.selection()
    with _recording_refusal(kind, id), _revoking_anyway(kind, id):
        operations = parsing.operations(kind.model)
        stored = _change(kind, id, lambda stored: kind.patched(stored, operations))
    if plural == "Groups" and not (parameters.attributes or parameters.excluded_attributes):
        return _response(stored, None, 204)  # A large group's members would make the response huge.
    return _response(stored, stored.shown(parameters))


@routes.delete(ONE)
def delete(plural: str, id: str) -> Response:
    with _recording_refusal(RESOURCE_TYPES[plural], id), gate.writing() as work:
        RESOURCE_TYPES[plural].remove(work, _find_expected(work, RESOURCE_TYPES[plural], id))
    return responses.json_response(None, 204)


@routes.route("/<any(Bulk, Me):feature>", methods=["GET", "POST", "PUT", "PATCH", "DELETE"])
def unsupported(feature: str) -> Response:
    raise NotImplementedException(detail=f"/{feature} is not supported.")


def _matching(work: Work, plural: str | None, wanted: Any) -> list[tuple[ResourceKind, Select[*tuple[Any, ...]]]]:
    """A search across resource types skips a type that lacks an attribute of the filter."""
    found, errors = [], []
    for kind in [RESOURCE_TYPES[plural]] if plural else RESOURCE_TYPES.values():
        try:
            conditions = [ToSql(kind.filterable(work)).visit(wanted.ast)] if wanted else []
            found.append((kind, kind.select_all().where(*conditions)))
        except UnknownAttribute as unknown:
            errors.append(unknown)
    if not found:
        raise errors[0]
    return found


@contextmanager
def _revoking_anyway(kind: ResourceKind, id: str) -> Iterator[None]:
    """Applies a refused request's revocations, despite RFC 7644 3.5.2: a leaver would keep access while it retries."""
    try:
        yield
    except Exception as error:
        if responses.is_invalid_content(error):
            with gate.writing() as work:
                kind.revoke(work, _find_expected(work, kind, id))
        raise


@contextmanager
def _recording_refusal(kind: ResourceKind, id: str) -> Iterator[None]:
    try:
        yield
    except NotAllowed:
        if isinstance(kind, Users):
            with gate.writing() as work:
                users.record_refusal(work, _find(work, kind, id).row)
        raise


def _change(kind: ResourceKind, id: str, wanted_of: Callable[[StoredResource], Any]) -> StoredResource:
    """The new state is computed outside the write transaction, and again only if the resource changed meanwhile."""
    with gate.reading() as work:
        seen = _find_expected(work, kind, id)
    wanted = wanted_of(seen)
    with gate.writing() as work:
        stored = _find_expected(work, kind, id)
        kind.change(work, stored, wanted if stored.version == seen.version else wanted_of(stored))
        return _find(work, kind, id)


def _find(work: Work, kind: ResourceKind, id: str) -> StoredResource:
    work.flush()
    own = kind.select_all().where(kind.filterable(work).fields["id"].column == id)
    rows = work.db.execute(own.execution_options(populate_existing=True)).all() if parsing.is_storable(id) else []
    if not rows:
        raise NotFoundException(detail=f"No {kind.name.lower()} has this id.")
    return kind.load(work, rows)[0]


def _find_expected(work: Work, kind: ResourceKind, id: str) -> StoredResource:
    """Checks the request's preconditions. RFC 7644 3.14 compares weak tags, where HTTP would not."""
    stored = _find(work, kind, id)
    is_stale = "If-Match" in request.headers and not request.if_match.contains_weak(stored.version)
    if is_stale or request.if_none_match.contains_weak(stored.version):
        raise PreconditionFailedException(detail="This is not the version that you expected. Fetch it again.")
    return stored


def _response(stored: StoredResource, body: dict[str, Any] | None, status: int = 200) -> Response:
    response = responses.json_response(body, status)
    response.set_etag(stored.version, weak=True)
    return response
