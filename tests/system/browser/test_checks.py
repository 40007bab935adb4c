"""The checks that every other browser test leans on can fail."""

import pytest

from tests.support.chromium import Window, check

PAGE = '<!DOCTYPE html><html lang="en"><title>Faulty</title>{}</html>'


@pytest.mark.parametrize(
    ("content", "complaint"),
    [('<p style="width: 340px">Wide</p>', "sideways at 320"), ('<p style="color: #ccc">Pale</p>', "color-contrast")],
)
def test_a_faulty_page_fails_the_check(new_page, monkeypatch, content, complaint):
    monkeypatch.delenv("VHO_TEST_SCREENSHOTS", raising=False)
    page = new_page()
    page.set_content(PAGE.format(content))
    with pytest.raises(AssertionError, match=complaint):
        check(page, "faulty")


def test_an_inline_script_on_our_page_is_stopped_and_reported(chromium, site):
    window = Window(chromium)
    window.page.goto(site.url)
    with window.page.expect_console_message(lambda message: message.text.startswith("CSP violation")):
        window.page.evaluate("document.body.setAttribute('onclick', 'window.ran = true'); document.body.click()")
    assert window.page.evaluate("window.ran") is None
    assert any("script-src" in error for error in window.close())
