from flask import Blueprint, abort

pages = Blueprint("letters", __name__, url_prefix="/admin")


@pages.get("/cohorts/<int:cohort_id>/letters")
def for_cohort(**_parts: object) -> str:
    abort(404)
