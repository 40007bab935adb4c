"""SimpleSAMLphp as a service provider and as an identity provider."""

from contextlib import ExitStack
from urllib.parse import urlencode

from lxml import etree

from tests.support.peers import php, processes
from tests.support.peers.names import BINDINGS, NAMESPACES, PERSISTENT, SAML_NAMES, TRANSIENT, URI_FORMAT
from tests.support.peers.peer import Peer
from tests.support.peers.service import SessionService

KEYS = {"privatekey": "key.pem", "certificate": "certificate.pem"}


class SimpleSamlSP(SessionService):
    @property
    def session_url(self):
        return f"{self.protected_url}?session"

    def trust(self, idp_metadata):
        self.idp_metadata = idp_metadata
        processes.write(self.folder / "idp.xml", idp_metadata)
        keys = "md:IDPSSODescriptor/md:KeyDescriptor[not(@use='signing')]"
        can_encrypt = bool(etree.fromstring(idp_metadata).xpath(keys, namespaces=NAMESPACES))
        source = {
            0: "saml:SP",
            "entityID": self.entity_id,
            "idp": self.idp_entity_id,
            "NameIDPolicy": False,  # Otherwise every request asks for a transient NameID.
            "RelayState": self.protected_url,
            "SingleLogoutServiceBinding": list(BINDINGS.values()),
            "nameid.encryption": self.encrypts_name_ids and can_encrypt,
            "sign.authnrequest": self.signs_requests,
            "sign.logout": True,
            "validate.logout": True,
            **KEYS,
        }
        php.write_array(self.folder / "authsources.php", "config", {"sp": source})

    def logout_url(self, *, binding="redirect", asynchronous=False):
        if asynchronous or binding == "soap":
            raise ValueError("SimpleSAMLphp starts no logout that is asynchronous or goes by SOAP.")
        return f"{self.protected_url}?logout={binding}"

    def _prepare(self, _stack):
        settings = {
            "metadata.sources": [{"type": "xml", "file": str(self.folder / "idp.xml")}],
            # Only this store can find a session without its cookie, as a logout by SOAP must.
            "store.type": "sql",
            "store.sql.dsn": f"sqlite:{self.folder}/sessions.sqlite",
        }
        php.configure(self, {}, settings)
        self.trust(self.idp_metadata)
        processes.install(self.folder, "service.php", package=php.PACKAGE, protected_url=self.protected_url)

    def _serve(self, stack):
        php.serve_plainly(self, stack)

    def _own_metadata(self):
        return self._fetch_xml("/module.php/saml/sp/metadata.php/sp")

    def _login_url(self, options):
        return f"{self.protected_url}?{urlencode({'options': options.as_json()})}"


class SimpleSamlIdP(Peer):
    """`users` maps (username, password) to lists of values by friendly name.

    Each user needs an eduPersonPrincipalName, from which the persistent NameID and eduPersonTargetedID are made.
    A service gets the attributes that its metadata requests.
    """

    def __init__(
        self,
        users,
        *,
        scope="home.example.org",
        name="Example University",
        encrypts=True,
        wants_signed_requests=False,
        key=("home", 3072),
        tuned=False,
    ):
        super().__init__(*key)
        self.wants_signed_requests = wants_signed_requests
        self.entity_id = f"{self.base_url}/idp"
        self.sign_on_url = f"{self.base_url}/saml2/idp/SSOService.php"
        self.users, self.scope, self.name, self.encrypts, self.tuned = users, scope, name, encrypts, tuned

    def metadata(self):
        return self._fetch_xml("/saml2/idp/metadata.php")

    def trust(self, *service_metadata):
        """Replaces the services that it knows. It restarts, so that no cache holds the old ones; sessions survive."""
        files = [self.folder / f"service-{number}.xml" for number in range(len(service_metadata))]
        for file, metadata in zip(files, service_metadata, strict=True):
            processes.write(file, metadata)
        processes.write(self.folder / "saml20-sp-remote.php", php.run(self, "flatten.php", *files))
        self._serve()

    def _start(self, stack):
        accounts = {
            f"{username}:{password}": {SAML_NAMES[name]: values for name, values in attributes.items()}
            for (username, password), attributes in self.users.items()
        }
        settings = {"enable.saml20-idp": True, "module.enable": {"exampleauth": True}}
        php.configure(self, {"users": {0: "exampleauth:UserPass", **accounts}}, settings)
        php.write_array(self.folder / "saml20-idp-hosted.php", "metadata", {self.entity_id: self._hosted()})
        self._servers = stack.enter_context(ExitStack())
        self._serve()

    def _serve(self):
        self._servers.close()
        serve = php.serve_tuned if self.tuned else php.serve_plainly
        self.pids = [process.pid for process in serve(self, self._servers)]

    def _hosted(self):
        targeted_id = SAML_NAMES["eduPersonTargetedID"]
        return {
            "host": "__DEFAULT__",
            "auth": "users",
            "scope": [self.scope],
            "UIInfo": {"DisplayName": {"en": self.name}},
            "SingleSignOnServiceBinding": [BINDINGS["redirect"], BINDINGS["post"]],
            "SingleLogoutServiceBinding": [BINDINGS["redirect"], BINDINGS["post"]],
            "sign.logout": True,
            "validate.logout": True,
            "NameIDFormat": [PERSISTENT, TRANSIENT],
            "attributes.NameFormat": URI_FORMAT,
            "attributeencodings": {targeted_id: "raw"},
            "assertion.encryption": self.encrypts,
            "saml20.sign.assertion": not self.encrypts,
            "validate.authnrequest": self.wants_signed_requests,
            "authproc": {
                10: {
                    "class": "saml:PersistentNameID",
                    "attribute": SAML_NAMES["eduPersonPrincipalName"],
                    "NameQualifier": True,
                },
                20: {"class": "saml:PersistentNameID2TargetedID", "attribute": targeted_id},
                30: {"class": "saml:TransientNameID"},
                40: {"class": "core:AttributeLimit"},
            },
            **KEYS,
        }
