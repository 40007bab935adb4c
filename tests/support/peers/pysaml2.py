"""Stock pysaml2 as a service provider, served by a thread of this process. It verifies with the xmlsec1 program."""

import base64
import json
import secrets
import threading
from urllib.parse import urlencode

from saml2 import BINDING_HTTP_POST, BINDING_HTTP_REDIRECT, saml, samlp, xmldsig
from saml2.client import Saml2Client
from saml2.config import SPConfig
from saml2.metadata import entity_descriptor
from saml2.response import StatusError
from werkzeug import Request, Response
from werkzeug.serving import make_server

from tests.support.peers.service import RequestOptions, Service
from tests.support.programs import program


class Pysaml2SP(Service):
    """It keeps no session: the consumer shows what it received, and the protected page always asks again."""

    def _start(self, stack):
        keys = {"key_file": str(self.folder / "key.pem"), "cert_file": str(self.folder / "certificate.pem")}
        role = {
            "endpoints": {"assertion_consumer_service": [(f"{self.base_url}/consumer", BINDING_HTTP_POST)]},
            "authn_requests_signed": self.signs_requests,
            "signing_algorithm": xmldsig.SIG_RSA_SHA256,
            "digest_algorithm": xmldsig.DIGEST_SHA256,
        }
        config = {
            "entityid": self.entity_id,
            "service": {"sp": role},
            "metadata": {"inline": [self.idp_metadata.decode()]},
            "xmlsec_binary": program("xmlsec1", "xmlsec1"),
            "encryption_keypairs": [keys],
            **keys,
        }
        self._client = Saml2Client(SPConfig().load(config))
        self._outstanding = {}
        server = make_server("127.0.0.1", self.port, Request.application(self._answer), threaded=True)
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        stack.callback(server.shutdown)

    def _own_metadata(self):
        return entity_descriptor(self._client.config).to_string()

    def _login_url(self, options):
        return f"{self.protected_url}?{urlencode({'options': options.as_json()})}"

    def _answer(self, request):
        if request.path == "/protected":
            return self._ask(RequestOptions(**json.loads(request.args.get("options", "{}"))))
        if request.path == "/consumer":
            return Response(json.dumps(self._consume(request.form)), mimetype="application/json")
        return Response(status=404)

    def _ask(self, options):
        extras = {
            "force_authn": options.force_authn and "true",
            "is_passive": options.is_passive and "true",
            "requested_authn_context": options.context and {"authn_context_class_ref": [options.context]},
        }
        # Reserved characters, which must come back as they went.
        relay_state = f"/protected?visit={secrets.token_hex(4)}&next=%2f"
        request_id, message = self._client.prepare_for_authenticate(
            relay_state=relay_state,
            binding={"redirect": BINDING_HTTP_REDIRECT, "post": BINDING_HTTP_POST}[options.binding],
            nameid_format=options.name_id_format,
            **{name: value for name, value in extras.items() if value},
        )
        self._outstanding[request_id] = relay_state
        return Response(message["data"], message["status"], message["headers"])

    def _consume(self, form):
        encoded = form["SAMLResponse"]
        try:
            response = self._client.parse_authn_request_response(encoded, BINDING_HTTP_POST, self._outstanding)
        except StatusError:
            code = samlp.response_from_string(base64.b64decode(encoded)).status.status_code
            return {"status": code.value, "detail": code.status_code and code.status_code.value}
        except Exception as error:  # pysaml2's refusals have no common base class.
            return {"rejected": repr(error)}
        if form.get("RelayState") != self._outstanding.pop(response.in_response_to):
            return {"rejected": "The RelayState changed."}
        return {
            "issuer": response.issuer(),
            "name_id": _plain_name_id(response.name_id),
            "context": response.authn_info()[0][0],
            "attributes": {
                attribute.name: [_plain(value) for value in attribute.attribute_value]
                for statement in response.assertion.attribute_statement
                for attribute in statement.attribute
            },
        }


def _plain(value):
    name_ids = value.extensions_as_elements("NameID", saml)
    return _plain_name_id(name_ids[0]) if name_ids else value.text


def _plain_name_id(name_id):
    return {
        "value": name_id.text,
        "format": name_id.format,
        "identity_provider": name_id.name_qualifier,
        "service": name_id.sp_name_qualifier,
    }
