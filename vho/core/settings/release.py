from typing import Literal, get_args

from vho.core.settings.kinds import Section

CategoryName = Literal[
    "research-and-scholarship",
    "anonymous",
    "pseudonymous",
    "personalized",
    "code-of-conduct-v1",
    "code-of-conduct-v2",
    "european-student-identifier",
]


class ReleaseSettings(Section):
    """What services get without asking for it."""

    categories: tuple[CategoryName, ...] = get_args(CategoryName)
    """The entity categories that we honour and declare in our metadata. With [] no bundle is sent."""
