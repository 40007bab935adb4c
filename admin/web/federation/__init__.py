from flask import Blueprint, abort

pages = Blueprint("federation", __name__, url_prefix="/admin")


@pages.get("/services")
def index(**_parts: object) -> str:
    abort(404)
