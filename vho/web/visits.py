"""A cookie that changes at each sign-out, to evict our pages from the back/forward cache.

Chromium caches even no-store pages, with what was typed into them, until a cookie of the site changes.
"""

from vho.core.secret import new_token
from vho.web import cookies

COOKIE = "visit"


def end() -> None:
    cookies.write(COOKIE, new_token())
