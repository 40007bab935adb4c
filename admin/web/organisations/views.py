"""The list of organisations, and one organisation's page. A manager sees only their own."""

from flask import Blueprint, render_template

from admin.web.common import gate
from admin.web.common.navigation import holds_anywhere
from admin.web.common.organisation_picker import opened
from admin.web.organisations import profile, public_page, status
from vho.core.actors import Right
from vho.core.errors import NotAllowed
from vho.people.lifecycle import closure
from vho.people.organisations import names, organisations

pages = Blueprint("organisations", __name__, url_prefix="/admin/organisations")
for topic in (profile, status, public_page):
    pages.register_blueprint(topic.pages)


@pages.get("")
def index() -> str:
    if not holds_anywhere(Right.MANAGE_PEOPLE):
        raise NotAllowed()
    with gate.reading() as work:
        listed = organisations.open_to(work, Right.MANAGE_PEOPLE)
        return render_template(
            "organisations/index.html",
            organisations=listed,
            twins=names.twins(listed),
            counts=organisations.head_counts(work),
        )


@pages.get("/<slug>")
def show(slug: str) -> str:
    with gate.reading() as work:
        organisation = opened(work, slug, Right.MANAGE_PEOPLE)
        return render_template(
            "organisations/show.html",
            organisation=organisation,
            people=organisations.head_counts(work).get(organisation.id, 0),
            left_to_end=closure.left_to_end(work, organisation),
            fields=profile.ProfileForm(obj=organisation),
        )
