"""An element of metadata with its children indexed by tag. One pass costs far less than a search for each tag."""

from collections import defaultdict
from collections.abc import Iterable

from vho.saml.constants import MD
from vho.saml.xml import Element

ByTag = defaultdict[object, list[Element]]


class Descriptor:
    """An EntitiesDescriptor, an EntityDescriptor or a role descriptor."""

    __slots__ = ("children", "element", "extensions")

    def __init__(self, element: Element) -> None:
        self.element = element
        self.children = children_by_tag([element])
        self.extensions = children_by_tag(self.children[f"{{{MD}}}Extensions"])


def children_by_tag(parents: Iterable[Element]) -> ByTag:
    children: ByTag = defaultdict(list)
    for parent in parents:
        for child in parent:
            children[child.tag].append(child)
    return children
