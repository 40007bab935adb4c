"""The statistics dashboard: sign-ons, failures, and accounts that expire soon."""

from collections import Counter
from datetime import date

from flask import Blueprint, render_template, request

from admin.web.common import gate, paging
from admin.web.common.fields import organisation_choices
from admin.web.dashboard import charts
from vho.core.i18n import Phrase, _, in_language
from vho.protocols.saml import services
from vho.support.diagnosis import attempts
from vho.support.statistics import periods, usage
from vho.web import current
from vho.web.forms import Form, SelectField

pages = Blueprint("dashboard", __name__, url_prefix="/admin/dashboard")

PEOPLE_SHOWN = 5
OTHER_CAUSE = ""
CAUSES: dict[str, Phrase] = {
    **attempts.FAILURES,
    **attempts.SERVICE_ERRORS,
    "unknown_username": _("Unknown username"),
    OTHER_CAUSE: attempts.UNSUPPORTED,
}


class FilterForm(Form):
    period = SelectField(_("Period"))
    org = SelectField(_("Organisation"))


@pages.get("")
def index() -> str:
    form = FilterForm(request.args)
    with gate.reading() as work:
        within, offered = usage.scope_of(work, form.org.data), periods.offered(work)
        form.period.data = form.period.data if form.period.data in offered else periods.DEFAULT
        form.period.choices = {key: period.label for key, period in offered.items()}
        form.org.choices = {"": _("All"), **organisation_choices(within.orgs)}
        used = usage.during(work, within, period := offered[form.period.data])
        names = services.names_of(work, used.services)
        weeks = usage.endings_by_week(work, within)
        people = usage.ending(work, within, limit=PEOPLE_SHOWN)
    causes: Counter[str] = Counter()
    for cause, number in used.causes.items():
        causes[cause if cause in CAUSES else OTHER_CAUSE] += number
    labels = {one: in_language(texts, current.language()) or one for one, texts in names.items()}
    return render_template(
        "dashboard/index.html",
        within=within,
        form=form,
        period=period,
        used=used,
        sign_ons=charts.columns({step.first: step.sign_ons for step in used.steps}),
        services=charts.bars(used.services, labels),
        causes=charts.bars(causes, CAUSES),
        endings=charts.columns(weeks),
        people=people,
        today=work.today,
    )


@pages.get("/ending")
def ending() -> str:
    with gate.reading() as work:
        within = usage.scope_of(work, request.args.get("org"))
        page = paging.of(sum(usage.endings_by_week(work, within).values()))
        people = usage.ending(work, within, offset=page.offset, limit=page.limit)
    return render_template(
        "dashboard/ending.html", within=within, people=people, paging=page, weeks=usage.WEEKS_AHEAD, today=work.today
    )


@pages.app_template_filter("figure")
def _figure(number: float, pattern: str = "#,##0") -> str:
    from babel.numbers import format_decimal

    return format_decimal(number, pattern, locale=_locale())


@pages.app_template_filter("dated")
def _dated(day: date, skeleton: str) -> str:
    from babel.dates import format_skeleton

    return format_skeleton(skeleton, day, locale=_locale())


def _locale() -> str:
    return "en_GB" if current.language() == "en" else current.language()
