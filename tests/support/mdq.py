"""An MDQ responder on loopback."""

from datetime import timedelta
from urllib.parse import unquote

from lxml import etree

from tests.support.feed_server import FeedServer
from tests.support.saml import credential
from vho.saml.security.signatures import sign
from vho.saml.xml import write_time


class Responder(FeedServer):
    def __init__(self, clock):
        super().__init__()
        self.clock, self.documents, self.asked, self.trouble = clock, {}, [], None
        self.url, self.answer = f"http://127.0.0.1:{self.server_port}/mdq", self.respond

    def hold(self, xml, *, under=None, signer="federation", days=3):
        root = etree.fromstring(xml)
        root.attrib.update({"ID": "_1", "cacheDuration": "PT10M"})
        if days:
            root.set("validUntil", write_time(self.clock() + timedelta(days=days)))
        sign(root, credential(signer))
        self.documents[under or root.get("entityID")] = etree.tostring(root)

    def respond(self, request):
        name = unquote(request.path.removeprefix("/mdq/entities/"))
        self.asked.append(name)
        if self.trouble:
            self.trouble(request)
        elif name in self.documents:
            self.feed = self.documents[name]
            request.serve_feed()
        else:
            request.reply(404, headers={"Cache-Control": "max-age=120"})
