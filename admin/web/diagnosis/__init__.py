from flask import Blueprint, abort

pages = Blueprint("diagnosis", __name__, url_prefix="/admin")


@pages.get("/diagnosis")
def index(**_parts: object) -> str:
    abort(404)


@pages.get("/people/<username>/diagnosis")
def person(**_parts: object) -> str:
    abort(404)
