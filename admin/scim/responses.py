"""SCIM responses, and the mapping of exceptions to SCIM errors (RFC 7644 3.12)."""

import json
import logging
from collections.abc import Sequence
from typing import Any

from flask import Response, request
from pydantic import ValidationError
from scim2_models import Error, ListResponse, SCIMException
from sqlalchemy.exc import IntegrityError, OperationalError, TimeoutError
from werkzeug.exceptions import HTTPException, MethodNotAllowed

from admin.scim.schemas import Stay
from vho.core.errors import InvalidInput, NotAllowed, NotFound, Refusal
from vho.core.stale import StaleForm
from vho.people.lifecycle.lifecycle import QuotaReached
from vho.provisioning.scim.tokens import BadToken
from vho.provisioning.scim.users import Duplicate

log = logging.getLogger("vho.scim")

LONGEST_DETAIL = 1000
ATTRIBUTES = {
    "username": "userName",
    "alias": "userName",
    "external_id": "externalId",
    "given_name": "name.givenName",
    "surname": "name.familyName",
    "display_name": "displayName",
    "name": "displayName",
    "language": "preferredLanguage",
    "mail": "emails",
    "starts": f"{Stay.__schema__}:startDate",
    "expires": f"{Stay.__schema__}:endDate",
    "affiliations": f"{Stay.__schema__}:affiliation",
}
STATUSES: dict[type[Refusal], tuple[int, str | None]] = {
    BadToken: (401, None),
    NotAllowed: (403, None),
    QuotaReached: (403, None),
    NotFound: (404, None),
    Duplicate: (409, "uniqueness"),
    StaleForm: (409, None),
    Refusal: (400, "invalidValue"),
}
HEADERS = {401: {"WWW-Authenticate": 'Bearer realm="SCIM"'}, 503: {"Retry-After": "30"}}


def json_response(body: dict[str, Any] | None, status: int = 200) -> Response:
    return Response(None if body is None else json.dumps(body), status, content_type="application/scim+json")


def page(resources: Sequence[dict[str, Any]], total: int, start: int = 1) -> Response:
    counts = {"totalResults": total, "startIndex": start, "itemsPerPage": len(resources)}
    return json_response({"schemas": [ListResponse.__schema__], **counts, "Resources": resources})


def failure(error: Exception) -> Response:
    status, kind, detail = _explained(error)
    # The detail may hold personal data, so it is not logged.
    level, trace = (logging.ERROR, error) if status in (500, 503) else (logging.INFO, None)
    log.log(level, "%d %s at %s from %s", status, kind or "-", request.url_rule, request.remote_addr, exc_info=trace)
    body = {"schemas": [Error.__schema__], "status": str(status), "detail": detail[:LONGEST_DETAIL]}
    response = json_response(body | ({"scimType": kind} if kind else {}), status)
    response.headers.update(HEADERS.get(status, {}))
    if isinstance(error, MethodNotAllowed):
        response.allow.update(error.valid_methods or ())
    return response


def is_invalid_content(error: Exception) -> bool:
    """Whether the request was refused for its content, and not for its token, version, size or a database failure."""
    return _explained(error)[0] in (400, 409)


def _explained(error: Exception) -> tuple[int, str | None, str]:
    match error:
        case SCIMException():
            return error.status, error.scim_type, error.detail
        case ValidationError():
            first = Error.from_validation_errors(error)[0]
            return first.status or 400, first.scim_type, first.detail or ""
        case InvalidInput():
            return 400, "invalidValue", " ".join(f"{ATTRIBUTES.get(k, k)}: {fix}" for k, fix in error.errors.items())
        case Refusal():
            return *next(STATUSES[kind] for kind in type(error).__mro__ if kind in STATUSES), str(error)
        case HTTPException():
            return error.code or 400, None, error.description or error.name
        case IntegrityError():
            return 409, None, "Another change came in between, so nothing was saved. Send this again."
        case OperationalError() | TimeoutError():
            return 503, None, "The database is busy or out of reach, so nothing was saved. Send this again later."
    return 500, None, "The fault is ours, and is in the server’s log."
