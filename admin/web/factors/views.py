"""Second factors: who must use one, and clearing a lost one."""

from admin.web.factors import clearing
from admin.web.factors.requirements import pages

__all__ = ["pages"]

pages.register_blueprint(clearing.pages)
