"""A service's side of the back channel, signed and verified by libxmlsec."""

from base64 import b64encode

import xmlsec
from lxml import etree

from tests.support.saml import NS, open_response, private_pem
from tests.support.schemas import validate

SOAP = "http://schemas.xmlsoap.org/soap/envelope/"


def enveloped(content, header=""):
    return f'<s:Envelope xmlns:s="{SOAP}"><s:Header>{header}</s:Header><s:Body>{content}</s:Body></s:Envelope>'.encode()


def message(service, kind, inner, *, key=None, signed=True, **attributes):
    xml = service.request(inner=inner, **{"destination": None} | attributes).replace("AuthnRequest", kind)
    element, constants = etree.fromstring(xml), xmlsec.constants
    if signed:
        signature = xmlsec.template.create(element, constants.TransformExclC14N, constants.TransformRsaSha256)
        element.insert(1, signature)
        reference = xmlsec.template.add_reference(signature, constants.TransformSha256, uri=f"#{element.get('ID')}")
        xmlsec.template.add_transform(reference, constants.TransformEnveloped)
        xmlsec.template.add_transform(reference, constants.TransformExclC14N)
        context = xmlsec.SignatureContext()
        context.key = xmlsec.Key.from_memory(private_pem(key or service.key), constants.KeyDataFormatPem)
        context.register_id(element, "ID")
        context.sign(signature)
    return enveloped(etree.tostring(element, encoding="unicode"))


def send(site, envelope, fault_status=500):
    """The one element in the answer's body."""
    page = site.visitor().post(f"{site.url}/saml/soap", envelope, headers={"Content-Type": "text/xml"})
    (content,) = etree.fromstring(page.response.content).find(f"{{{SOAP}}}Body")
    assert page.status == (fault_status if content.tag == f"{{{SOAP}}}Fault" else 200)
    assert page.headers["Cache-Control"] == "no-store"
    return content


def fault_of(site, envelope, status=500):
    fault = send(site, envelope, status)
    return f"{fault.findtext('faultcode')} {fault.findtext('faultstring')}"


def opened(service, response):
    assert response.tag != f"{{{SOAP}}}Fault", response.findtext("faultstring")
    validate(response)
    result = open_response(b64encode(etree.tostring(response)), service.site.certificate, service.key)
    if result.assertion is not None:
        validate(result.assertion)
    return result


def resolved(service, artifact_response):
    """None if it holds no message."""
    assert opened(service, artifact_response).status[0] == "Success"
    response = artifact_response.find("samlp:Response", NS)
    return None if response is None else opened(service, response)
