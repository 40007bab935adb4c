from flask import Blueprint, abort

pages = Blueprint("recovery", __name__)


@pages.get("/forgot")
def form(**_parts: object) -> str:
    abort(404)
