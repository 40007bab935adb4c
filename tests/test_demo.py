import os
import signal
import time
from base64 import b64decode, b64encode
from urllib.parse import urljoin

import psutil
import pytest

from tests.support.demo import received, running_demo
from tests.support.site import go_through
from tests.support.visitor import Visitor


@pytest.fixture(scope="module")
def demo():
    with running_demo() as running:
        yield running


def test_both_services_show_what_they_verified_and_get_different_identifiers(demo):
    anna = Visitor()
    wiki = received(demo.open_service(anna, "Example Research Wiki").submit())
    library = received(demo.open_service(anna, "Example Digital Library").submit())
    assert wiki["eduPersonPrincipalName"] == ["anna@university.vho.example.org"]
    assert wiki["eduPersonTargetedID"] == wiki["NameID"] != library["NameID"]
    assert library["eduPersonEntitlement"] == ["urn:example:university:library:reader"]
    assert "displayName" not in library


def test_a_service_refuses_a_replayed_or_altered_response(demo):
    delivery = demo.open_service(Visitor(), "Example Research Wiki")
    assert delivery.submit().status == 200
    assert "used already" in delivery.submit().words
    delivery = demo.open_service(Visitor(), "Example Research Wiki")
    xml = b64decode(delivery.form_fields["SAMLResponse"]).replace(b'Version="2.0"', b'Version="2.0" Consent="x"')
    assert "signature" in delivery.submit(SAMLResponse=b64encode(xml)).words


@pytest.mark.parametrize(("username", "organisation"), [("marton", "Example University"), ("olga", "Example Museum")])
def test_the_printed_administrators_sign_in_under_their_organisations_name(demo, username, organisation):
    form = Visitor().get(demo.places["Administration"]).follow(organisation)
    people = go_through(form, username, demo.password).submit().follow("People")
    assert "Beispiel" in people.words
    assert ("Győző" in people.words) is (username == "olga")


@pytest.mark.parametrize(("language", "heading"), [("en", "What needs doing"), ("hu", "Teendők")])
def test_the_admin_pages_are_in_the_browsers_language(demo, language, heading):
    admin = demo.places["Administration"]
    form = Visitor(language=language).get(f"{admin}/login", params={"entityID": urljoin(admin, "/saml/metadata")})
    assert go_through(form, "hedi", demo.password).submit().heading == heading


def test_the_printed_guide_and_activation_link_work(demo):
    assert Visitor().get(demo.places["Start here"]).follow("activation link").heading == "Activate your account"
    assert "Lucía" in Visitor().get(demo.places["An activation link"]).words


def test_a_manager_arrives_from_the_made_up_college(demo):
    people = Visitor().get(demo.places["Administration"]).follow("Example College").submit().follow("People")
    assert "Beispiel" in people.words
    assert "Győző" not in people.words
    assert "Ewa" in people.follow("Requests").words


def test_the_letters_code_and_the_mailed_links_work(demo):
    guide = Visitor().get(demo.places["Start here"])
    assert "Mei" in guide.follow("I have a letter").submit(code=guide.soup.select_one("#code").text).words
    for _ in range(300):
        mail = guide.follow("The demo’s mail")
        if "/renew/" in mail.words and "/activate/" in mail.words:
            break
        time.sleep(0.2)
    assert "Jonas" in mail.follow("/activate/").words
    assert "Esempio" in mail.follow("/renew/").words
    assert "Your account ends on" in mail.words


def test_it_listens_on_loopback_alone(demo):
    family = [psutil.Process(demo.process.pid), *psutil.Process(demo.process.pid).children(recursive=True)]
    assert {c.laddr.ip for member in family for c in member.net_connections() if c.status == "LISTEN"} == {"127.0.0.1"}


def test_ctrl_c_leaves_nothing_behind_and_a_real_instances_settings_are_ignored(tmp_path):
    real = {"VHO_DATABASE_URL": f"sqlite:///{tmp_path}/real.db", "VHO_HOME": str(tmp_path / "real")}
    with running_demo(env=os.environ | real | {"TMPDIR": str(tmp_path)}, process_group=0) as demo:
        children = psutil.Process(demo.process.pid).children(recursive=True)
        assert [path.name[:9] for path in tmp_path.iterdir()] == ["vho-demo-"]
        os.killpg(demo.process.pid, signal.SIGINT)
        assert (demo.process.wait(60), demo.process.stdout.read()) == (0, "")
    assert not psutil.wait_procs(children, timeout=30)[1]
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("path", ["/demo", "/demo/wiki", "/demo/wiki/sign-in"])
def test_nothing_of_the_demo_is_in_the_real_site(site, path):
    assert site.visitor().get(site.url + path).status == 404
