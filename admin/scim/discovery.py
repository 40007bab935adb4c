"""The discovery endpoints: ServiceProviderConfig, ResourceTypes and Schemas (RFC 7644 4)."""

from typing import Any

from flask import Blueprint, Response, request
from scim2_models import Context, ForbiddenException, NotFoundException, ResourceType, ServiceProviderConfig

from admin.scim import gate, responses
from admin.scim.parsing import MOST_RESULTS
from admin.scim.schemas import ExtendedUser, Group, Stay
from vho.people.organisations import organisations

routes = Blueprint("discovery", __name__)


@routes.get("/ServiceProviderConfig")
def configuration() -> Response:
    scheme = {"type": "oauthbearertoken", "name": "Bearer token", "description": "A token of one organisation."}
    return responses.json_response(
        {
            "schemas": [ServiceProviderConfig.__schema__],
            "patch": {"supported": True},
            "bulk": {"supported": False, "maxOperations": 0, "maxPayloadSize": 0},
            "filter": {"supported": True, "maxResults": MOST_RESULTS},
            "changePassword": {"supported": False},
            "sort": {"supported": False},
            "etag": {"supported": True},
            "authenticationSchemes": [scheme],
            "meta": {"resourceType": "ServiceProviderConfig", "location": gate.url("ServiceProviderConfig")},
        }
    )


@routes.get("/ResourceTypes")
@routes.get("/ResourceTypes/<name>")
def resource_types(name: str | None = None) -> Response:
    return _served("ResourceType", [ResourceType.from_resource(model) for model in (ExtendedUser, Group)], name)


@routes.get("/Schemas")
@routes.get("/Schemas/<name>")
def schemas(name: str | None = None) -> Response:
    stay: Any = Stay.to_schema()
    with gate.reading() as work:
        organisation = gate.organisation(work)
    ends = {end(organisation, work.today).isoformat() for end in (organisations.default_end, organisations.latest_end)}
    suggested = {
        "startDate": [work.today.isoformat()],
        "endDate": sorted(ends),
        "affiliation": organisation.affiliations,
    }
    for attribute in stay.attributes:
        attribute.canonical_values = suggested[attribute.name]
    return _served("Schema", [ExtendedUser.to_schema(), Group.to_schema(), stay], name)


def _served(kind: str, resources: list[Any], name: str | None) -> Response:
    if "filter" in request.args:
        raise ForbiddenException(detail="This list cannot be filtered.")
    described = [
        one.model_dump(scim_ctx=Context.RESOURCE_QUERY_RESPONSE)
        | {"meta": {"resourceType": kind, "location": gate.url(f"{kind}s", one.id)}}
        for one in resources
        if name is None or one.id.lower() == name.lower()
    ]
    if not described:
        raise NotFoundException(detail=f"There is no such {kind}.")
    return responses.json_response(described[0]) if name else responses.page(described, len(described))
