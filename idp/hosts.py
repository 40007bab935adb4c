from flask import Blueprint, abort

pages = Blueprint("hosts", __name__)


@pages.get("/organisations/<slug>")
def page(**_parts: object) -> str:
    abort(404)
