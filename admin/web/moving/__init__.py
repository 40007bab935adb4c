from flask import Blueprint, abort

pages = Blueprint("moving", __name__, url_prefix="/admin")


@pages.get("/people/<username>/move")
def form(**_parts: object) -> str:
    abort(404)
