"""The blueprint that the group pages share."""

from flask import Blueprint, redirect, url_for
from flask.typing import ResponseReturnValue

from vho.core.i18n import Phrase
from vho.models.groups import Group
from vho.web import notices

pages = Blueprint("groups", __name__, url_prefix="/admin")


def done(group: Group, notice: Phrase) -> ResponseReturnValue:
    notices.say(notice)
    return redirect(url_for("groups.show", group_id=group.id), 303)
