"""The interface that the User and Group resource types implement, and a stored resource."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from hashlib import sha256
from typing import Any, Protocol

from scim2_models import Context, ResponseParameters
from sqlalchemy import Select

from admin.scim import gate
from admin.scim.filters import Field, Filterable
from vho.core.work import Work
from vho.models.scim import ScimGroup, ScimUser


class ResourceKind(Protocol):
    name: str
    model: Any

    def select_all(self) -> Select[*tuple[Any, ...]]:
        """All rows that the token may see, in a stable order."""

    def filterable(self, work: Work) -> Filterable: ...

    def load(self, work: Work, rows: Sequence[Any]) -> list["StoredResource"]: ...

    def patched(self, stored: "StoredResource", operations: list[Any]) -> Any: ...

    def completed(self, stored: "StoredResource", sent: Any) -> Any:
        """The resource of a PUT, with the omitted attributes that must not be cleared filled in."""

    def add(self, work: Work, wanted: Any) -> str: ...

    def change(self, work: Work, stored: "StoredResource", wanted: Any) -> None: ...

    def revoke(self, work: Work, stored: "StoredResource") -> None:
        """Applies only the revocations of a refused PUT or PATCH."""

    def remove(self, work: Work, stored: "StoredResource") -> None: ...


@dataclass(frozen=True)
class StoredResource:
    kind: ResourceKind
    row: Any
    attributes: dict[str, Any]

    @cached_property
    def version(self) -> str:
        """The ETag. It is a hash of the content, so an administrator's edit changes it too."""
        return sha256(json.dumps([self.row.id, self.attributes]).encode()).hexdigest()[:32]

    @property
    def location(self) -> str:
        return gate.url(f"{self.kind.name}s", self.row.id)

    def resource(self, *without: str) -> Any:
        meta = {
            "resourceType": self.kind.name,
            "created": self.row.created_at,
            "lastModified": self.row.changed_at,
            "location": self.location,
            "version": f'W/"{self.version}"',
        }
        kept = {name: value for name, value in self.attributes.items() if name not in without}
        return self.kind.model.model_validate({"id": self.row.id, "meta": meta, **kept})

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
