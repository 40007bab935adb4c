"""The ticks of a list. They travel in its address, and so survive paging, sorting and searching with no script."""

import re
from collections.abc import Iterable
from itertools import accumulate, pairwise

from flask import request

from vho.web.forms import CheckboxListField, Form, HiddenField, parse_ids

MOST = 500
"""Packed, they then take about 2,000 characters among a million people. Servers accept an address of 4,000."""
PACKED = re.compile(r"[0-9a-f]{1,9}(\.[0-9a-f]{1,9}){0,999}")


class TicksForm(Form):
    person = CheckboxListField()
    """The ticks of the page that was shown."""
    ticks = HiddenField()
    """Those of the other pages, packed."""


def requested() -> set[int]:
    form = TicksForm(request.args)
    return unpack(form.ticks.data) | parse_ids(form.person.data[:MOST])


def pack(person_ids: Iterable[int]) -> str:
    """The gaps between the ids, which are shorter than the ids."""
    return ".".join(f"{later - earlier:x}" for earlier, later in pairwise([0, *sorted(person_ids)]))


def unpack(text: str) -> set[int]:
    """A damaged text gives nobody, since one wrong gap would name other people from there on."""
    return set(accumulate(int(gap, 16) for gap in text.split("."))) if PACKED.fullmatch(text) else set()
