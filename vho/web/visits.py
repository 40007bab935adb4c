"""A cookie that changes whenever somebody signs out in this browser.

Chromium keeps even no-store pages for Back, with what was typed into them, until a cookie of the site changes.
"""

from vho.core.secret import new_token
from vho.web import cookies

COOKIE = "visit"


def end() -> None:
    cookies.write(COOKIE, new_token())
