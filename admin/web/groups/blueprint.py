"""The blueprint that the group pages share."""

from flask import Blueprint
from flask.typing import ResponseReturnValue

from vho.core.i18n import Phrase
from vho.models.groups import Group
from vho.web import notices

pages = Blueprint("groups", __name__, url_prefix="/admin")


def done(group: Group, notice: Phrase) -> ResponseReturnValue:
    return notices.done(notice, "groups.show", group_id=group.id)
