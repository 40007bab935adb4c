from flask import Blueprint, abort

pages = Blueprint("administrators", __name__, url_prefix="/admin")


@pages.get("/administrators")
def index(**_parts: object) -> str:
    abort(404)
