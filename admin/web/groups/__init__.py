from flask import Blueprint, abort

pages = Blueprint("groups", __name__, url_prefix="/admin")


@pages.get("/groups")
def index(**_parts: object) -> str:
    abort(404)


@pages.get("/people/<username>/groups")
def of_person(**_parts: object) -> str:
    abort(404)
