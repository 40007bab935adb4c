"""A browser without JavaScript. It proofreads every page of ours that it meets."""

import re
from collections import Counter
from io import BytesIO
from itertools import count
from urllib.parse import urljoin, urlsplit

import html5lib
import requests
from bs4 import BeautifulSoup
from requests.adapters import HTTPAdapter
from urllib3 import HTTPHeaderDict, HTTPResponse
from werkzeug.test import EnvironBuilder, run_wsgi_app


class Visitor:
    """`sites` maps base URLs to WSGI applications in this process; any other address is really contacted."""

    def __init__(self, sites=None, *, address="192.0.2.1", language="en"):
        self.http = requests.Session()
        self.http.trust_env = False
        self.http.headers["Accept-Language"] = language
        if sites:
            self.http.adapters.clear()
            for base_url, application in sites.items():
                self.http.mount(base_url, InProcess(application, address))

    def get(self, url, **options):
        return Page(self, self.http.get(url, timeout=60, **options))

    def post(self, url, data, **options):
        return Page(self, self.http.post(url, data, timeout=60, **options))

    def twin(self):
        """The same browser as it is now. What the twin is sent stays with it, as with a response that is dropped."""
        other = Visitor()
        other.http.adapters, other.http.headers = self.http.adapters, self.http.headers
        other.http.cookies = self.http.cookies.copy()
        return other


class Page:
    def __init__(self, visitor, response):
        self.visitor, self.response, self.presses = visitor, response, count()
        self.url, self.status, self.headers, self.text = (
            response.url,
            response.status_code,
            response.headers,
            response.text,
        )
        is_html = "text/html" in self.headers.get("Content-Type", "") and not response.is_redirect
        self.soup = BeautifulSoup(self.text if is_html else "", "html.parser")
        if self.soup.select_one("header.masthead"):
            proofread(self)

    @property
    def heading(self):
        return words_of(self.soup.h1)

    @property
    def words(self):
        return words_of(self.soup.main or self.soup)

    @property
    def errors(self):
        return {link["href"][1:]: words_of(link) for link in self.soup.select(".error-summary a")}

    @property
    def form_fields(self):
        """What the page's first form would send as it stands."""
        return {name: values[0] for name, values in fields_of(self._forms()[0]).items() if values}

    def submit(self, button=None, files=None, **typed):
        """Presses the button of that name or text. A value of None unticks; a list gives several values.

        Each further use stands for another tab with the same page. For a second tap, send `filled` twice.
        """
        method, action, fields = self.filled(button, **typed)
        if (earlier := next(self.presses)) and "form_key" in fields:
            fields["form_key"] = f"{fields['form_key'][0]}-{earlier}"
        if method == "get":
            return self.visitor.get(action.partition("?")[0], params=fields)
        return self.visitor.post(action, fields, files=files)

    def filled(self, button=None, **typed):
        """The method, the address and the fields that a press would send."""
        form, pressed = self._form_with(button, typed)
        fields = fields_of(form)
        assert set(typed) <= set(fields), f"the form has no {set(typed) - set(fields)}"
        if pressed and pressed.get("name"):
            fields[pressed["name"]] = [pressed.get("value", "")]
        action = urljoin(self.url, (pressed and pressed.get("formaction")) or form.get("action", ""))
        return form.get("method", "get").lower(), action, fields | typed

    def follow(self, text):
        links = [link for link in self.soup.select("a[href]") if text in words_of(link)]
        assert links, f"no link says {text!r} on: {self.words}"
        return self.visitor.get(urljoin(self.url, links[0]["href"]))

    def _forms(self):
        return self.soup.select("main form") + self.soup.select("form")

    def _form_with(self, button, typed):
        for form in self._forms():
            if button is None and set(typed) <= set(fields_of(form)):
                return form, form.select_one("button:not([type=button])")
            for candidate in form.select("button, input[type=submit]") if button else ():
                if button in (candidate.get("name"), words_of(candidate)):
                    return form, candidate
        raise AssertionError(f"no form has {button or list(typed)} on {self.status} {self.url}: {self.words}")


def words_of(element):
    return " ".join(element.get_text(" ").split())


def fields_of(form):
    fields = {}
    for control in form.select("input[name]:not([type=submit], [type=file]), select[name], textarea[name]"):
        values = fields.setdefault(control["name"], [])
        if control.name == "select":
            chosen = control.select("option[selected]") or control.select("option")[:1]
            values += [option["value"] for option in chosen]
        elif control.name == "textarea":
            values.append(control.get_text())
        elif control.get("type") not in ("checkbox", "radio") or control.has_attr("checked"):
            values.append(control.get("value", ""))
    return fields


def proofread(page):
    soup = page.soup
    html5lib.HTMLParser(strict=True).parse(page.text)
    assert len(soup.select("h1")) == 1
    assert re.sub(r"^(Error|Hiba): ", "", words_of(soup.title)).startswith(page.heading)
    ids = Counter(element["id"] for element in soup.select("[id]"))
    assert max(ids.values()) == 1, ids.most_common(1)
    assert not soup.select("script:not([src]), style, [style]")
    assert not [name for element in soup.find_all() for name in element.attrs if name.startswith("on")]
    for control in soup.select("input:not([type=hidden], [hidden]), select, textarea"):
        labelled = control.find_parent("label") or soup.find("label", {"for": control.get("id", "?")})
        assert labelled or control.get("aria-label"), f"{control} has no label"
    for element in soup.select("[aria-describedby]"):
        assert set(element["aria-describedby"].split()) <= set(ids)
    for link in soup.select("a[href]"):
        assert urlsplit(link["href"]).scheme in ("", "http", "https", "mailto", "otpauth"), link
        assert not link["href"].startswith("#") or link["href"][1:] in ids, f"{link} leads nowhere"
    for form in soup.select("form:has([name=csrf_token])"):
        assert form.select("[name=form_key]"), f"a second tap would send this form again: {form}"
    assert soup.select("footer a[href^='mailto:']"), "the help contact is on every page"
    assert "default-src 'none'" in page.headers["Content-Security-Policy"]
    assert page.headers["Cache-Control"] == "no-store"


class InProcess(HTTPAdapter):
    def __init__(self, application, address):
        super().__init__()
        self.application, self.address = application, address

    def send(self, request, **_options):
        parts = urlsplit(request.url)
        builder = EnvironBuilder(
            parts.path,
            f"{parts.scheme}://{parts.netloc}",
            parts.query,
            request.method,
            headers=dict(request.headers),
            data=request.body,
            environ_base={"REMOTE_ADDR": self.address},
        )
        body, status, headers = run_wsgi_app(self.application, builder.get_environ(), buffered=True)
        raw = HTTPResponse(
            BytesIO(b"".join(body)),
            HTTPHeaderDict(list(headers)),
            int(status[:3]),
            preload_content=False,
            request_method=request.method,
        )
        raw._original_response = CookieSource(headers)
        return self.build_response(request, raw)


class CookieSource:
    """As much of http.client's response as requests needs to read cookies."""

    def __init__(self, headers):
        self.msg, self.headers = self, headers

    def get_all(self, name, _default):
        return self.headers.getlist(name)

    def isclosed(self):
        return True

    def close(self):
        pass
