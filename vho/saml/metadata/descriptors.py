"""An element of metadata with its children indexed by tag. One pass costs far less than a search for each tag."""

from collections import defaultdict
from collections.abc import Iterable

from vho.saml.constants import MD
from vho.saml.xml import Element

ByTag = defaultdict[object, list[Element]]
_EXTENSIONS = f"{{{MD}}}Extensions"


class Descriptor:
    """An EntitiesDescriptor, an EntityDescriptor or a role descriptor."""

    __slots__ = ("children", "element", "extensions")

    def __init__(self, element: Element, *, is_group: bool = False) -> None:
        """A group's thousands of members are not indexed."""
        self.element = element
        self.children = children_by_tag([] if is_group else [element])
        self.extensions = children_by_tag(element.iterchildren(_EXTENSIONS) if is_group else self.children[_EXTENSIONS])


def children_by_tag(parents: Iterable[Element]) -> ByTag:
    children: ByTag = defaultdict(list)
    for parent in parents:
        for child in parent:
            children[child.tag].append(child)
    return children
