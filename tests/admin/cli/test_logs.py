"""The real server's log, through a journey with faults."""

import json
import logging
import os
import re
import signal
import sqlite3
from contextlib import closing

from tests.support.served import Served, wait_for
from tests.support.site import PASSWORD
from tests.support.visitor import Visitor
from vho.core import logs
from vho.core.secret import new_token


def test_the_log_is_json_with_references_and_without_secrets(tmp_path):
    with Served(tmp_path / "instance") as served:
        link = served.run("user", "add", "anna", "--org", "uni", "--surname", "Példa").splitlines()[-1]
        token = served.run("token", "add", "client", "--org", "uni").splitlines()[-1]
        guest, url = Visitor(), served.base_url
        activation = guest.get(link)
        activation.submit("accept", approve="yes", password=PASSWORD, password_again=PASSWORD)
        form = guest.get(f"{url}/account")
        form.submit(username="anna", password="a wrong guess").submit(username="anna", password=PASSWORD)
        secrets = [PASSWORD, "a wrong guess", token, form.form_fields["csrf_token"], "cHJpdmF0ZQ"]
        secrets += [address.rpartition("/")[2] for address in (link, form.url)]
        secrets += [cookie.value for cookie in guest.http.cookies if len(cookie.value) > 8]
        pages = [guest.get(link), guest.post(form.url, {}), guest.get(f"{url}/saml/sso?SAMLRequest=cHJpdmF0ZQ")]
        with closing(sqlite3.connect(served.home / "vho.db")) as database:
            database.executescript("ALTER TABLE links RENAME TO lost; ALTER TABLE scim_tokens RENAME TO gone")
        pages.append(guest.get(link))
        scim = guest.http.get(f"{url}/scim/v2/Users", headers={"Authorization": f"Bearer {token}"})
        assert min(pages[-1].status, scim.status_code) >= 500
        worker = next(json.loads(line)["pid"] for line in served.log.read_text().splitlines() if "vho.web" in line)
        os.kill(worker, signal.SIGKILL)
        wait_for(f"{url}/healthz", served.process, served.log)
    text = served.log.read_text()
    lines = [json.loads(line) for line in text.splitlines() if url not in line or line.startswith("{")]
    assert any(line["logger"].startswith("granian") for line in lines)
    by_reference = {(line.get("reference"), line.get("status")): line for line in lines}
    for page in pages:
        line = by_reference[page.soup.select_one("#reference").text, page.status]
    assert "no such table: links" in line["message"]
    assert re.fullmatch(r"/\w+/<token>", line["route"])
    assert [secret for secret in secrets if secret in text] == []


def test_what_a_library_says_is_one_line_with_its_secrets_hidden():
    token = new_token()[:31] + "A"
    for said in [
        f"GET https://vho.example.org/activate/{token} failed",
        f"Exception on /reset/{token[:20]} [GET]",
        f"cannot reach postgresql://vho:{token[:20]}@db.example.org/vho",
        f"Authorization: Bearer {token}",
        f"host=db password={token[:20]} user=vho",
        f"duplicate key\nDETAIL:  Key (value)=({token}) already exists.",
    ]:
        fault = RuntimeError(said)
        record = logging.makeLogRecord(
            {"msg": said, "levelname": "ERROR", "name": "x", "exc_info": (RuntimeError, fault, None)}
        )
        line = logs.JsonLines().format(record)
        assert "\n" not in line
        assert token[:20] not in line
        assert "[hidden]" in json.loads(line)["message"]
