"""What the User and Group resource types share: a stored resource, and the fields that both filter by."""

import json
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from hashlib import sha256
from typing import Any

from scim2_models import Context, ResponseParameters

from admin.scim import gate
from admin.scim.filters import Field
from vho.models.scim import ScimGroup, ScimUser


@dataclass(frozen=True)
class StoredResource:
    type_name: str
    model: Any
    row: Any
    attributes: dict[str, Any]

    @cached_property
    def version(self) -> str:
        """The ETag. It is a hash of the content, so an administrator's edit changes it too."""
        return sha256(json.dumps([self.row.id, self.attributes]).encode()).hexdigest()[:32]

    @property
    def location(self) -> str:
        return gate.url(f"{self.type_name}s", self.row.id)

    def resource(self, *without: str) -> Any:
        meta = {
            "resourceType": self.type_name,
            "created": self.row.created_at,
            "lastModified": self.row.changed_at,
            "location": self.location,
            "version": f'W/"{self.version}"',
        }
        kept = {name: value for name, value in self.attributes.items() if name not in without}
        return self.model.model_validate({"id": self.row.id, "meta": meta, **kept})

    def shown(self, asked: ResponseParameters[Any]) -> dict[str, Any]:
        # Building thousands of members is slow, so skip it when they are excluded.
        resource = self.resource(*{"members"} & set(map(str, asked.excluded_attributes or ())))
        return dict(resource.model_dump(scim_ctx=Context.RESOURCE_QUERY_RESPONSE, response_parameters=asked))


def common_fields(table: type[ScimUser | ScimGroup]) -> dict[str, Field]:
    return {
        "id": Field(table.id, fold=str),
        "externalid": Field(table.external_id, fold=str),
        "meta.created": Field(table.created_at, datetime),
        "meta.lastmodified": Field(table.changed_at, datetime),
    }
