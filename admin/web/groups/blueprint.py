from flask import Blueprint, redirect, url_for
from flask.typing import ResponseReturnValue

from vho.core.i18n import Phrase
from vho.models.groups import Group
from vho.web import notices

pages = Blueprint("groups", __name__, url_prefix="/admin")


def done(group: Group, news: Phrase) -> ResponseReturnValue:
    notices.say(news)
    return redirect(url_for("groups.show", group_id=group.id), 303)
