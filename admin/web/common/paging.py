"""Pagination by query string, so that any page of a list can be bookmarked."""

from dataclasses import dataclass
from math import ceil
from urllib.parse import urlencode

from flask import request

from admin.web.common.fields import SearchForm

PAGE_SIZE = 50


@dataclass(frozen=True)
class Paging:
    count: int
    number: int
    last: int
    limit: int

    @property
    def offset(self) -> int:
        return (self.number - 1) * self.limit

    @staticmethod
    def url(number: int) -> str:
        kept = [(name, value) for name, value in request.args.items(multi=True) if value and name != "page"]
        return "?" + urlencode([*kept, ("page", number)])


def of(count: int, size: int = PAGE_SIZE) -> Paging:
    last = max(1, ceil(count / size))
    return Paging(count, min(max(1, request.args.get("page", 1, type=int)), last), last, size)


def search_words() -> str:
    return SearchForm(request.args).q.data
