from flask import Blueprint, abort

pages = Blueprint("cohorts", __name__, url_prefix="/admin")


@pages.get("/cohorts")
def index(**_parts: object) -> str:
    abort(404)


@pages.get("/cohorts/<int:cohort_id>")
def show(**_parts: object) -> str:
    abort(404)
