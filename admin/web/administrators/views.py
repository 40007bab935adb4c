"""Who holds which role, and the ways to get one."""

from admin.web.administrators import inviting, joining, mapping
from admin.web.administrators.holders import pages

__all__ = ["pages"]

for part in (inviting, joining, mapping):
    pages.register_blueprint(part.pages)
