from flask import Blueprint, abort

pages = Blueprint("test_accounts", __name__, url_prefix="/admin")


@pages.get("/people/<username>/test")
def form(**_parts: object) -> str:
    abort(404)
