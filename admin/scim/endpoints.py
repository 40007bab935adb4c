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
from admin.scim.resource_types import ResourceKind, StoredResource
from admin.scim.users import Users
from vho.core.errors import NotAllowed
from vho.core.work import Work
from vho.provisioning.scim import users

KINDS: dict[str, ResourceKind] = {"Users": Users(), "Groups": Groups()}
ALL = "/<any(Users, Groups):plural>"
ONE = f"{ALL}/<id>"

routes = Blueprint("endpoints", __name__)


@routes.get(ALL)
@routes.post(f"{ALL}/.search")
@routes.post("/.search")
def search(plural: str | None = None) -> Response:
    asked = parsing.search()
    count = parsing.MOST_RESULTS if asked.count is None else min(asked.count, parsing.MOST_RESULTS)
    start, total = asked.start_index or 1, 0
    found: list[StoredResource] = []
    with gate.reading() as work:
        for kind, matching in _matching(work, [KINDS[plural]] if plural else list(KINDS.values()), asked.filter):
            matches = work.execute(select(func.count()).select_from(matching.order_by(None).subquery())).scalar_one()
            if (skipped := max(0, start - 1 - total)) < matches:
                found += kind.held(work, work.db.execute(matching.offset(skipped).limit(count - len(found))).all())
            total += matches
    return responses.page([held.shown(asked) for held in found], total, start)


@routes.post(ALL)
def create(plural: str) -> Response:
    kind, asked = KINDS[plural], parsing.selection()
    wanted = parsing.resource(kind.model, Context.RESOURCE_CREATION_REQUEST)
    with gate.writing() as work:
        held = _find(work, kind, kind.add(work, wanted))
    response = _about(held, held.shown(asked), 201)
    response.headers["Location"] = held.location
    return response


@routes.get(ONE)
def show(plural: str, id: str) -> Response:
    with gate.reading() as work:
        held = _find(work, KINDS[plural], id)
    if request.if_none_match.contains_weak(held.version):
        return _about(held, None, 304)
    return _about(held, held.shown(parsing.selection()))


@routes.put(ONE)
def replace(plural: str, id: str) -> Response:
    kind, asked = KINDS[plural], parsing.selection()
    with _noting_refusal(kind, id), _revoking_anyway(kind, id):
        sent = parsing.resource(kind.model, Context.RESOURCE_REPLACEMENT_REQUEST)
        held = _change(kind, id, lambda held: kind.completed(held, sent.model_copy()))
    return _about(held, held.shown(asked))


@routes.patch(ONE)
def modify(plural: str, id: str) -> Response:
    kind, asked = KINDS[plural], parsing.selection()
    with _noting_refusal(kind, id), _revoking_anyway(kind, id):
        operations = parsing.operations(kind.model)
        held = _change(kind, id, lambda held: kind.patched(held, operations))
    if plural == "Groups" and not (asked.attributes or asked.excluded_attributes):
        return _about(held, None, 204)  # Whoever adds one member does not want thousands back.
    return _about(held, held.shown(asked))


@routes.delete(ONE)
def delete(plural: str, id: str) -> Response:
    with _noting_refusal(KINDS[plural], id), gate.writing() as work:
        KINDS[plural].remove(work, _as_expected(_find(work, KINDS[plural], id)))
    return responses.answer(None, 204)


@routes.route("/<any(Bulk, Me):feature>", methods=["GET", "POST", "PUT", "PATCH", "DELETE"])
def unsupported(feature: str) -> Response:
    raise NotImplementedException(detail=f"/{feature} is not supported.")


def _matching(
    work: Work, kinds: list[ResourceKind], wanted: Any
) -> list[tuple[ResourceKind, Select[*tuple[Any, ...]]]]:
    """A search of both kinds leaves out the one that lacks an attribute of the filter."""
    found, faults = [], []
    for kind in kinds:
        try:
            conditions = [ToSql(kind.filterable(work)).visit(wanted.ast)] if wanted else []
            found.append((kind, kind.everything().where(*conditions)))
        except UnknownAttribute as unknown:
            faults.append(unknown)
    if not found:
        raise faults[0]
    return found


@contextmanager
def _revoking_anyway(kind: ResourceKind, id: str) -> Iterator[None]:
    """RFC 7644 3.5.2 wants all or nothing. But a client repeats a refused request for days, and the leaver stays in."""
    try:
        yield
    except Exception as fault:
        if responses.is_about_values(fault):
            with gate.writing() as work:
                kind.revoke(work, _as_expected(_find(work, kind, id)))
        raise


@contextmanager
def _noting_refusal(kind: ResourceKind, id: str) -> Iterator[None]:
    try:
        yield
    except NotAllowed:
        if isinstance(kind, Users):
            with gate.writing() as work:
                users.record_refusal(work, _find(work, kind, id).row)
        raise


def _change(kind: ResourceKind, id: str, wanted_of: Callable[[StoredResource], Any]) -> StoredResource:
    """What is wanted is worked out before the write begins, and again only if the resource changed meanwhile."""
    with gate.reading() as work:
        seen = _as_expected(_find(work, kind, id))
    wanted = wanted_of(seen)
    with gate.writing() as work:
        held = _as_expected(_find(work, kind, id))
        kind.change(work, held, wanted if held.version == seen.version else wanted_of(held))
        return _find(work, kind, id)


def _find(work: Work, kind: ResourceKind, id: str) -> StoredResource:
    work.flush()
    own = kind.everything().where(kind.filterable(work).fields["id"].column == id)
    rows = work.db.execute(own.execution_options(populate_existing=True)).all() if parsing.is_storable(id) else []
    if not rows:
        raise NotFoundException(detail=f"No {kind.name.lower()} has this id.")
    return kind.held(work, rows)[0]


def _as_expected(held: StoredResource) -> StoredResource:
    """RFC 7644 3.14 compares weak tags, where HTTP would not."""
    is_stale = "If-Match" in request.headers and not request.if_match.contains_weak(held.version)
    if is_stale or request.if_none_match.contains_weak(held.version):
        raise PreconditionFailedException(detail="This is not the version that you expected. Fetch it again.")
    return held


def _about(held: StoredResource, body: dict[str, Any] | None, status: int = 200) -> Response:
    response = responses.answer(body, status)
    response.set_etag(held.version, weak=True)
    return response
