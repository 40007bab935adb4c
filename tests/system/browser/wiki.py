"""A small service on another site than the VHO. It verifies what it receives, and shows it."""

from base64 import b64encode
from datetime import UTC, datetime
from threading import Thread

from flask import Flask, redirect, render_template_string, request
from werkzeug.serving import make_server

from tests.support.saml import credential, open_response, redirect_query, request_xml, service_xml
from vho.attributes.catalogue import CATALOGUE

NAME = "Research Wiki"
REQUESTED = {
    "eduPersonTargetedID": True,
    "eduPersonPrincipalName": True,
    "eduPersonScopedAffiliation": True,
    "displayName": False,
    "mail": False,
}
PRESENTATION = """<mdui:DisplayName xml:lang="hu">Kutatói wiki</mdui:DisplayName>
    <mdui:Description xml:lang="en">Shared notes for research groups</mdui:Description>
    <mdui:Description xml:lang="hu">Kutatócsoportok közös jegyzetei</mdui:Description>
    <mdui:PrivacyStatementURL xml:lang="en">https://wiki.example.org/privacy</mdui:PrivacyStatementURL>"""
ASKING = """<form method="post" action="{{ url }}">
    <input type="hidden" name="SAMLRequest" value="{{ message }}"><button>Sign in</button></form>"""
SHOWING = """<h1>{{ received.status[-1] }}</h1>
    {% for name, values in received.attributes.items() %}<p id="{{ name }}">{{ values | join(" ") }}{% endfor %}"""


class Wiki:
    def __init__(self, site):
        self.site, self.key, self.sign_on_url = site, credential("service"), f"{site.url}/saml/sso"
        app = Flask(__name__)
        app.get("/by-post")(self._ask_by_post)
        app.post("/acs")(self._consume)
        app.post("/acs-elsewhere")(self._consume_and_leave)
        app.get("/landed")(self._land)
        self._server = make_server("127.0.0.1", 0, app, threaded=True)
        self.url = f"http://127.0.0.1:{self._server.port}"
        # Chromium itself resolves every name under localhost to the loopback address.
        self.third_host = f"http://third.localhost:{self._server.port}"
        self.entity_id = f"{self.url}/sp"

    def __enter__(self):
        Thread(target=self._server.serve_forever).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()

    def metadata(self):
        xml = service_xml(
            self.entity_id,
            name=NAME,
            key=self.key,
            consumers=[f"{self.url}/acs", f"{self.url}/acs-elsewhere"],
            requested=[(CATALOGUE[name].saml_name, required) for name, required in REQUESTED.items()],
        )
        return xml.replace("</mdui:UIInfo>", f"{PRESENTATION}</mdui:UIInfo>")

    def login_url(self, issuer=None, *, key=None, **options):
        """With another issuer, it is that service's request."""
        return f"{self.sign_on_url}?{redirect_query(self._request(issuer, **options), key=key)}"

    def _request(self, issuer=None, **options):
        usual = {"now": datetime.now(UTC), "destination": self.sign_on_url}
        return request_xml(issuer or self.entity_id, **usual | options)

    def _ask_by_post(self):
        message = b64encode(self._request().encode()).decode()
        return render_template_string(ASKING, url=self.sign_on_url, message=message)

    def _consume(self):
        received = open_response(request.form["SAMLResponse"], self.site.certificate, self.key)
        return render_template_string(SHOWING, received=received)

    def _consume_and_leave(self):
        self._consume()
        return redirect(f"{self.third_host}/landed", 303)

    def _land(self):
        return "<h1>The third host</h1>"
