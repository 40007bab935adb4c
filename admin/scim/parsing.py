"""Parsing a request's body and parameters, with size limits."""

import json
from typing import Any

from flask import request
from scim2_models import (
    Context,
    InvalidFilterException,
    InvalidSyntaxException,
    InvalidValueException,
    PatchOp,
    PayloadTooLargeException,
    ResponseParameters,
    SearchRequest,
)

from admin.scim.schemas import TOLERANT

MOST_RESULTS = 200
MOST_OPERATIONS = 1000
MOST_ATTRIBUTES = 100
MOST_VALUES = 20_000
LONGEST_TEXT = 4096
DEEPEST = 10
SELECTING = ("attributes", "excludedattributes")
SEARCHING = (*SELECTING, "filter", "startindex", "count")


def body() -> dict[str, Any]:
    sent = _json()
    if not isinstance(sent, dict):
        raise InvalidSyntaxException(detail="Send one JSON object, in UTF-8.")
    _check(sent, 0)
    return sent


def resource(model: Any, context: Context) -> Any:
    return model.model_validate(body(), scim_ctx=context, scim_policy=TOLERANT)


def operations(model: Any) -> list[Any]:
    sent = body()
    if any(isinstance(value, list) and len(value) > MOST_OPERATIONS for value in sent.values()):
        raise PayloadTooLargeException(detail=f"Send at most {MOST_OPERATIONS} operations at once.")
    patch = PatchOp[model].model_validate(sent, scim_ctx=Context.RESOURCE_PATCH_REQUEST, scim_policy=TOLERANT)
    return list(patch.operations or ())


def raw_operations() -> list[dict[str, Any]]:
    """Unvalidated, with lower-case keys. A PUT counts as one `replace` without a path."""
    if request.method == "PUT":
        return [{"op": "replace", "value": _json()}]
    listed = _lowered(_json()).get("operations")
    return [_lowered(one) for one in listed[:MOST_OPERATIONS]] if isinstance(listed, list) else []


def assignments(operation: dict[str, Any]) -> dict[str, Any]:
    """The values that a raw operation assigns, by lower-case path."""
    path, value = operation.get("path"), operation.get("value")
    return {str(path).lower(): value} if path else _lowered(value)


def patch(target: Any, steps: list[Any]) -> None:
    model: Any = type(target)
    PatchOp[model].model_construct(operations=steps).patch(target, TOLERANT)


def selection() -> ResponseParameters[Any]:
    return ResponseParameters.model_validate(_parameters(request.args, SELECTING))


def search() -> SearchRequest[Any]:
    """Other parameters are ignored: Entra ID adds flags of its own, and we do not sort."""
    return SearchRequest.model_validate(_parameters(body() if request.method == "POST" else request.args, SEARCHING))


def is_storable(text: str) -> bool:
    return not any(letter == "\0" or "\ud800" <= letter <= "\udfff" for letter in text)


def _json() -> object:
    try:
        return json.loads(request.get_data())
    except (ValueError, RecursionError):
        return None


def _lowered(sent: object) -> dict[str, Any]:
    return {name.lower(): value for name, value in sent.items()} if isinstance(sent, dict) else {}


def _parameters(sent: Any, names: tuple[str, ...]) -> dict[str, Any]:
    found = {name.lower(): value for name, value in sent.items() if name.lower() in names and value is not None}
    if len(str(found.get("filter"))) > LONGEST_TEXT:
        raise InvalidFilterException(detail=f"A filter has at most {LONGEST_TEXT} characters.")
    _check(found, 0)
    if any(str(found.get(name)).count(",") >= MOST_ATTRIBUTES for name in SELECTING):
        raise InvalidValueException(detail=f"Name at most {MOST_ATTRIBUTES} attributes.")
    return found


def _check(value: object, depth: int) -> None:
    if depth > DEEPEST:
        raise InvalidSyntaxException(detail=f"The JSON nests more than {DEEPEST} deep.")
    if isinstance(value, str) and (len(value) > LONGEST_TEXT or not is_storable(value)):
        raise InvalidValueException(detail=f"A text has at most {LONGEST_TEXT} characters, and no NUL or surrogate.")
    if isinstance(value, dict | list):
        if len(value) > MOST_VALUES:
            raise PayloadTooLargeException(detail=f"A list has at most {MOST_VALUES} values.")
        for inner in [*value, *value.values()] if isinstance(value, dict) else value:
            _check(inner, depth + 1)
