"""The federation operator's part: a signed feed, which is all that a served VHO knows of its services."""

from datetime import UTC, datetime, timedelta

from cryptography.hazmat.primitives.serialization import Encoding

from tests.support.saml import credential
from vho.saml.metadata.feeds import sign_feed


class Federation:
    def __init__(self, folder):
        self.feed = folder / "federation.xml"
        self.certificate = folder / "federation.pem"

    def publish(self, entities):
        signer = credential("federation")
        self.certificate.write_bytes(signer.certificate.public_bytes(Encoding.PEM))
        self.feed.write_bytes(sign_feed(entities, signer, valid_until=datetime.now(UTC) + timedelta(days=3)))

    def join(self, served):
        served.run("source", "add", "federation", str(self.feed), "--cert", str(self.certificate))
