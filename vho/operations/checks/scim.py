"""Members that a SCIM client gave to a group, and that are none of its users."""

from vho.core.actors import COMMAND
from vho.core.runtime import Runtime
from vho.operations.checks.findings import Findings, warning
from vho.provisioning.scim import groups


def unknown_members(runtime: Runtime) -> Findings:
    with runtime.reading(COMMAND) as work:
        found = groups.with_unknown_members(work)
    for one in found:
        yield warning(
            f"The group {one.group} of {one.org} was sent members that are not users here: {', '.join(one.ids)}.",
            "Provision those people in the SCIM client, and push the group again. Nested groups are not supported.",
        )
