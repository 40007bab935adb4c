"""A Shibboleth SP: shibd behind Apache, with the package's own attribute policy and security policy."""

import json
from urllib.parse import parse_qsl, urlencode, urlsplit

from tests.peers import processes
from tests.peers.names import FRIENDLY_NAMES, PERSISTENT, TRANSIENT
from tests.peers.service import NameId, Service, SignedIn, declined
from tests.support.programs import program

APACHE_MODULES = "/usr/lib/apache2/modules"

# The stock attribute policy knows these attributes by Shibboleth's own names.
POLICY_NAMES = {
    "eduPersonAffiliation": "unscoped-affiliation",
    "eduPersonPrimaryAffiliation": "primary-affiliation",
    "eduPersonPrincipalName": "eppn",
    "eduPersonScopedAffiliation": "affiliation",
    "eduPersonTargetedID": "persistent-id",
}
SCOPED = {"eppn", "affiliation", "subject-id", "pairwise-id"}


class ShibbolethSP(Service):
    def _start(self, stack):
        shibd = program("shibd", "shibboleth-sp-utils")
        apache = program("apache2", "apache2")
        processes.installed(f"{APACHE_MODULES}/mod_shib.so", "libapache2-mod-shib")
        folder = self.folder
        processes.write(folder / "idp.xml", self.idp_metadata)
        processes.write(folder / "attribute-map.xml", _attribute_map())
        processes.write(folder / "protected", f"Status: 302\nLocation: {self.base_url}/Shibboleth.sso/Session\n\n")
        processes.write(folder / "failed", "Content-Type: text/plain\n\nThe address says what failed.\n")
        processes.install(folder, "shibboleth.logger")
        processes.install(folder, "apache.conf", port=self.port, modules=APACHE_MODULES)
        processes.install(
            folder,
            "shibboleth.xml",
            base_url=self.base_url,
            entity_id=self.entity_id,
            idp=self.idp_entity_id,
            # signing="false" would leave logout messages unsigned too.
            signing='signing="true"' if self.signs_requests else "",
        )
        environment = dict.fromkeys(["SHIBSP_LOGDIR", "SHIBSP_RUNDIR", "SHIBSP_CACHEDIR"], str(folder))
        environment["SHIBSP_LOGGING"] = str(folder / "shibboleth.logger")
        for command, address in [
            ([shibd, "-F", "-f", "-c", folder / "shibboleth.xml"], folder / "shibd.sock"),
            ([apache, "-DFOREGROUND", "-f", folder / "apache.conf"], self.port),
        ]:
            stack.enter_context(processes.daemon(command, folder=folder, address=address, environment=environment))

    def _own_metadata(self):
        return self._fetch_xml("/Shibboleth.sso/Metadata")

    def _login_url(self, options):
        query = {
            "target": self.protected_url,
            "NameIDFormat": options.name_id_format,
            "forceAuthn": options.force_authn and "true",
            "isPassive": options.is_passive and "true",
            "authnContextClassRef": options.context,
        }
        handler = {"redirect": "Login", "post": "LoginByPost"}[options.binding]
        return f"{self.base_url}/Shibboleth.sso/{handler}?" + urlencode({k: v for k, v in query.items() if v})

    def _read(self, page):
        address = urlsplit(page.url)
        if address.path == "/failed":
            error = dict(parse_qsl(address.query))
            return declined(error["statusCode"], error.get("statusCode2"))
        session = json.loads(page.text)
        friendly = {policy_name: name for name, policy_name in POLICY_NAMES.items()}
        attributes = {}
        for attribute in session["attributes"]:
            name, values = attribute["name"], attribute["values"]
            if name in ("name-id", "persistent-id"):
                values = [NameId(*value.split("!")) for value in values]
            attributes.setdefault(friendly.get(name, name), []).extend(values)
        (name_id,) = attributes.pop("name-id")
        return SignedIn(
            issuer=session["identity_provider"],
            name_id=name_id,
            context=session["authncontext_class"],
            attributes=attributes,
        )


def _attribute_map():
    """The stock map drops all but a few attributes, which would hide one that was sent unasked."""
    names = {saml_name: POLICY_NAMES.get(name, name) for saml_name, name in FRIENDLY_NAMES.items()}
    names |= {PERSISTENT: "name-id", TRANSIENT: "name-id"}
    rules = "\n".join(
        f'<Attribute name="{saml_name}" id="{name}">{_decoder(name)}</Attribute>' for saml_name, name in names.items()
    )
    return (
        '<Attributes xmlns="urn:mace:shibboleth:2.0:attribute-map"'
        f' xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">\n{rules}\n</Attributes>'
    )


def _decoder(name):
    if name in ("name-id", "persistent-id"):
        formatter = "$Name!$Format!$NameQualifier!$SPNameQualifier"
        return f'<AttributeDecoder xsi:type="NameIDAttributeDecoder" formatter="{formatter}"/>'
    return '<AttributeDecoder xsi:type="ScopedAttributeDecoder" caseSensitive="false"/>' if name in SCOPED else ""
