from flask import Blueprint, abort

pages = Blueprint("organisations", __name__, url_prefix="/admin")


@pages.get("/organisations")
def index(**_parts: object) -> str:
    abort(404)
