"""The base form, its fields and the macros that render them."""

from datetime import date
from io import BytesIO

import pytest
from bs4 import BeautifulSoup
from flask import g, render_template_string

from vho.core import stale
from vho.core.errors import InvalidInput, NotAllowed
from vho.core.i18n import _
from vho.web import application, forms


class Everything(forms.Form):
    seen = forms.StampField()
    row = forms.HiddenIntegerField()
    mail = forms.StringField(_("E-mail address"), _("The verified address of your account."), type="email")
    note = forms.TextAreaField("Note")
    password = forms.PasswordField("Password", autocomplete="new-password")
    bind_password = forms.StringField("Bind password", type="password")
    cohort = forms.SelectField("Cohort", choices={1: "One", 2: "Two"})
    way = forms.RadioField("Way", choices={"link": "Link", "mail": "Mail"}, default="link")
    groups = forms.CheckboxListField("Groups", choices={1: "One", 2: "Two"})
    approve = forms.BooleanField("Approve")
    photo = forms.FileField("Photo")
    suggest = forms.ButtonField()


STORED = {"seen": "new", "row": 3, "mail": "a@example.org", "cohort": 2, "groups": [1], "approve": True}
PAGE = """{% extends "layout.html" %}{% import "forms.html" as forms %}{% block title %}Title{% endblock %}
{% block content %}{{ forms.stale_notice(form) }}<form>{{ forms.fields(form) }}</form>{% endblock %}"""


@pytest.fixture
def app(site):
    return application.build("idp", site.runtime)


def posted(app, data=None, **more):
    return app.test_request_context("/", method="POST", data=data, **more)


def shown(form, language="en"):
    g.language = language
    return BeautifulSoup(render_template_string(PAGE, form=form), "html.parser")


def test_a_new_form_shows_its_initial_values_and_ignores_the_query(app):
    with app.test_request_context("/?mail=other"):
        page = shown(Everything(**STORED, note=date(2030, 1, 2)))
    assert page.select_one("#mail")["value"] == "a@example.org"
    assert page.select_one("#note").text == "2030-01-02"
    assert page.select_one("[name=row]")["value"] == "3"
    assert [it["value"] for it in page.select("[selected], [checked]")] == ["2", "link", "1", "yes"]
    assert len(page.select("[name=csrf_token], [name=form_key]")) == 2
    assert not page.select(".error-summary, #meanwhile, [name=suggest]")


@pytest.mark.parametrize("body", [{}, {"data": {"other": "x"}}, {"json": {"seen": "new", "mail": 1}}])
def test_what_was_not_sent_is_empty_and_never_the_initial_value(app, body):
    with posted(app, **body):
        form = Everything(**STORED)
    assert not any(form.data.values())
    assert form.seen.data == form.mail.data == form.way.data == ""
    assert not form.suggest.pressed


def test_odd_values_reach_the_verb_as_sent_and_the_page_as_text(app):
    sent = {"mail": ['"><b>\0', "second"], "cohort": "9", "groups": ["2", "x"], "row": "x", "suggest": ""}
    with posted(app, sent):
        form = Everything()
        assert (form.mail.data, form.cohort.data, form.groups.data) == ('"><b>\0', "9", ["2", "x"])
        assert form.row.data is None
        assert form.suggest.pressed
        form.validate()
        page = shown(form)
    assert page.select_one("#mail")["value"] == '"><b>\ufffd'
    assert not page.select("b, .error-summary, .error, [selected]")


def test_uploads_and_text_do_not_pass_for_each_other(app):
    with posted(app, {"mail": (BytesIO(b"x"), "a.txt"), "photo": "text"}):
        assert (Everything().mail.data, Everything().photo.data) == ("", None)
    with posted(app, {"photo": (BytesIO(b"picture"), "a.jpg")}):
        assert Everything().photo.data.read() == b"picture"


def test_passwords_are_never_shown(app):
    with posted(app, {"password": "hush typed", "bind_password": "hush typed"}):
        form = Everything(password="hush stored", bind_password="hush stored")
        form.mark_stale("Changed")
        assert form.password.data == "hush typed"
        assert "hush" not in str(shown(form))


def test_a_verbs_errors_are_summed_up_in_its_order_and_land_on_their_fields(app):
    with posted(app, {"mail": "x"}):
        form = Everything()
        with form.catching():
            raise InvalidInput({"groups": _("Hide"), "no_field": _("Show"), "mail": _("Cancel")})
        page = shown(form, "hu")
        assert g.has_errors
    assert [link["href"] for link in page.select(".error-summary a")] == ["#groups", "#no_field", "#mail"]
    assert page.title.text.startswith(_("Error:").into("hu"))
    assert page.select_one("#mail-error").text == _("Cancel").into("hu") != "Cancel"
    assert page.select_one("[for=mail]").text == _("E-mail address").into("hu")
    assert page.select_one("#mail")["aria-describedby"] == "mail-hint mail-error"
    assert page.select_one("#mail")["aria-invalid"] == "true"
    assert page.select_one("fieldset.faulty")["aria-describedby"] == "groups-error"


def test_one_field_can_take_any_error_and_other_refusals_pass(app):
    with posted(app):
        form = Everything()
        with form.catching(on="mail"):
            raise InvalidInput({"a": _("Hide"), "b": _("Show")})
        assert form.errors == {"mail": _("Hide")}
        with pytest.raises(NotAllowed), form.catching():
            raise NotAllowed()


@pytest.mark.parametrize("seen", [stale.stamp("before"), ""])
def test_a_stale_form_keeps_what_was_typed_and_can_be_sent_again(app, seen):
    with posted(app, {"seen": seen, "mail": "mine", "note": "same", "way": "link"}):
        form = Everything(seen=stale.stamp("after"), mail="theirs", note="same")
        with form.catching():
            stale.check(form.seen.data, "after", _("Cancel"))
        page = shown(form)
    assert form.status_code == 409
    assert [it.text for it in page.select("#meanwhile dt, #meanwhile dd")] == ["E-mail address", "theirs"]
    assert page.select_one("#mail")["value"] == "mine"
    for accepted in page.select_one("[name=seen]")["value"], None:
        stale.check(accepted, "after", _("Cancel"))


def test_fields_added_at_run_time_belong_to_one_form(app):
    with posted(app, {"column-0": "mail"}):
        form = Everything.with_fields({"column-0": forms.SelectField("First", choices={"mail": "Mail"})})()
        assert form["column-0"].data == "mail"
        assert shown(form).select_one("#column-0 [selected]").text == "Mail"
        assert "column-0" not in Everything()
