"""An organisation's public page: its help contact, the source of its data (HREF 1.2), and its privacy notice."""

from flask import Blueprint, render_template

from vho.people.organisations import organisations
from vho.web import current

pages = Blueprint("hosts", __name__)


@pages.get("/organisations/<slug>")
def page(slug: str) -> str:
    with current.runtime().reading() as work:
        return render_template("public/organisation.html", organisation=organisations.find_public(work, slug))
