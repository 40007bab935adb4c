"""What a federation's registry changes in the metadata that a service made for itself."""

from lxml import etree

from tests.support.peers.names import BINDINGS, NAMESPACES, SAML_NAMES, URI_FORMAT

MD, MDATTR, SAML = (f"{{{NAMESPACES[prefix]}}}" for prefix in ("md", "mdattr", "saml"))
XML_LANG = "{http://www.w3.org/XML/1998/namespace}lang"


def declare_encryption(role, algorithms):
    for key in role.xpath("md:KeyDescriptor[not(@use='signing')]", namespaces=NAMESPACES):
        etree.strip_elements(key, f"{MD}EncryptionMethod")
        if algorithms is not False:
            key.extend(etree.Element(f"{MD}EncryptionMethod", Algorithm=algorithm) for algorithm in algorithms)
        elif key.get("use"):
            role.remove(key)
        else:
            key.set("use", "signing")


def request_attributes(role, requested, required, service_name):
    consuming = etree.SubElement(role, f"{MD}AttributeConsumingService", index="0")
    etree.SubElement(consuming, f"{MD}ServiceName", {XML_LANG: "en"}).text = service_name
    for name in dict.fromkeys([*required, *requested]):
        etree.SubElement(
            consuming,
            f"{MD}RequestedAttribute",
            Name=SAML_NAMES[name],
            NameFormat=URI_FORMAT,
            FriendlyName=name,
            isRequired=str(name in required).lower(),
        )


def keep_logout(role, bindings):
    kept = {BINDINGS[binding] for binding in bindings}
    for endpoint in role.findall(f"{MD}SingleLogoutService"):
        if endpoint.get("Binding") not in kept:
            role.remove(endpoint)


def tag(entity, name, values):
    """Adds an entity attribute."""
    holder = _first(_first(entity, f"{MD}Extensions"), f"{MDATTR}EntityAttributes")
    attribute = etree.SubElement(holder, f"{SAML}Attribute", Name=name, NameFormat=URI_FORMAT)
    for value in values:
        etree.SubElement(attribute, f"{SAML}AttributeValue").text = value


def _first(parent, name):
    if parent.find(name) is None:
        parent.insert(0, etree.Element(name))
    return parent.find(name)
