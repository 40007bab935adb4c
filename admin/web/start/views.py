"""The start page."""

from flask import Blueprint
from flask.typing import ResponseReturnValue

from admin.web.listing import views as listing

pages = Blueprint("start", __name__, url_prefix="/admin")


@pages.get("")
def index() -> ResponseReturnValue:
    return listing.index()
