"""The operator's logo and colours."""

import re
from dataclasses import replace
from importlib.resources import files

import pytest
from lxml import etree
from werkzeug.test import Client

from tests.support.site import Site
from vho.core.settings import appearance, loading
from vho.core.settings.loading import WrongSettings
from vho.protocols.saml.registration import metadata_gaps

STATIC = files("vho.web") / "static"
PNG = (STATIC / "logo-80.png").read_bytes()
SVG = (STATIC / "logo.svg").read_bytes()


def dressed(runtime, **operator):
    written = runtime.settings.model_dump(exclude_unset=True) | {"operator": operator}
    return replace(runtime, settings=loading.checked(written))


@pytest.mark.settings(base_url="https://example.org/guests")
@pytest.mark.parametrize(("name", "content", "kind"), [("a.png", PNG, "image/png"), ("a.svg", SVG, "image/svg+xml")])
def test_logo_and_colours_reach_the_pages_and_the_metadata(runtime, name, content, kind):
    (runtime.home / name).write_bytes(content)
    site = Site(dressed(runtime, logo_file=name, colour="#7A1F3D", stripe_colour="#ffcc00"))
    client = Client(site.application)
    for path in "/", "/admin/nowhere":
        soup = site.visitor().get(site.url + path).soup
        logo = client.get(soup.select_one(".brand img")["src"])
        assert (logo.data, logo.mimetype, logo.cache_control.no_store) == (content, kind, False)
        assert "sandbox" in logo.headers["Content-Security-Policy"]
        colours = client.get(soup.select("link[rel=stylesheet]")[1]["href"])
        assert "--stripe: #ffcc00; --brand: #7a1f3d;" in colours.text
    assert client.get("/appearance/vho.toml").status_code == 404
    published = etree.fromstring(client.get("/saml/metadata").data).findall(".//{*}Logo")
    assert [client.get(logo.text).data for logo in published] == [content] * 2
    assert {logo.text for logo in published} == {f"{site.url}/appearance/logo{name[1:]}"}
    assert "operator.logos" not in [gap.setting for gap in metadata_gaps.find(site.runtime.settings)]


def test_a_colour_that_cannot_be_read_is_refused_with_one_that_can(runtime):
    assert f"--ground: {appearance.GROUND};" in (STATIC / "style.css").read_text()
    with pytest.raises(WrongSettings, match=r"operator\.colour: .* contrast is 1\.3 to 1") as refused:
        dressed(runtime, colour="#ffcc00")
    offered = re.search(r'such as "(.+)"', str(refused.value))[1]
    assert dressed(runtime, colour=offered).settings.operator.colour == offered
    with pytest.raises(WrongSettings, match="six hexadecimal digits"):
        dressed(runtime, stripe_colour="#000000; } body { display: none")


def test_an_unusable_logo_stops_the_start_and_says_why(runtime):
    for name, content, fix in [
        ("master.secret", None, r"ends in \.png or \.svg"),
        ("absent.png", None, "cannot read"),
        ("cut.png", PNG[:40], "not a whole PNG"),
        ("huge.png", PNG + bytes(2**18), "smaller than 256 KiB"),
        ("wide.svg", SVG.replace(b"0 0 32 32", b"0 0 96 32"), "is 96 by 32"),
        ("flat.svg", SVG.replace(b"0 0 32 32", b"0 0 0 0"), "is 0 by 0"),
        ("page.svg", b'<html viewBox="0 0 1 1"/>', "plain SVG"),
        ("typed.svg", b"<!DOCTYPE svg>" + SVG, "no DOCTYPE"),
        ("empty.svg", b"", "plain SVG"),
    ]:
        if content is not None:
            (runtime.home / name).write_bytes(content)
        with pytest.raises(WrongSettings, match=f"operator.logo_file: .*{fix}"):
            Site(dressed(runtime, logo_file=name))
