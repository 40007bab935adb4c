from flask import Blueprint, abort

pages = Blueprint("wishes", __name__, url_prefix="/admin")


@pages.get("/requests")
def index(**_parts: object) -> str:
    abort(404)
