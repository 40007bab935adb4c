"""Groups, their values and their members. Each module adds its pages to the one blueprint."""

from admin.web.groups import members, overview, personal, values
from admin.web.groups.blueprint import pages

__all__ = ["members", "overview", "pages", "personal", "values"]
