<?php
// The protected page: it starts a sign-in or a logout, or shows what the last one brought.
require '@package/lib/_autoload.php';

use SimpleSAML\Auth\State;
use SimpleSAML\Configuration;

function plain($value)
{
    if (!$value instanceof \SAML2\XML\saml\NameID) {
        return $value;
    }
    return [
        'value' => $value->getValue(),
        'format' => $value->getFormat(),
        'identity_provider' => $value->getNameQualifier(),
        'service' => $value->getSPNameQualifier(),
    ];
}

function show($facts)
{
    header('Content-Type: application/json');
    exit(json_encode($facts));
}

// SimpleSAMLphp posts a request only to an IdP that offers nothing else.
function forget_redirect_binding()
{
    $idp = preg_replace('#<[^<]*Single(SignOn|Logout)Service[^>]*HTTP-Redirect[^>]*/>#', '', file_get_contents('@folder/idp.xml'));
    $config = Configuration::getConfig()->toArray();
    $config['metadata.sources'] = [['type' => 'xml', 'xml' => $idp]];
    Configuration::setPreLoadedConfig(Configuration::loadFromArray($config));
}

$options = json_decode($_GET['options'] ?? '{}', true);
if (($options['binding'] ?? $_GET['logout'] ?? null) === 'post') {
    forget_redirect_binding();
}
$service = new \SimpleSAML\Auth\Simple('sp');

if (isset($_GET['session'])) {
    show(['issuer' => $service->isAuthenticated() ? $service->getAuthData('saml:sp:IdP') : null]);
}

if (isset($_GET['logout'])) {
    $service->logout(['ReturnTo' => '@protected_url', 'ReturnStateParam' => 'ended', 'ReturnStateStage' => 'ended']);
}

if (isset($_GET['ended'])) {
    $status = State::loadState($_GET['ended'], 'ended')['saml:sp:LogoutStatus'] ?? [];
    show(['logout' => $status['SubCode'] ?? $status['Code'] ?? null]);
}

if (isset($_GET[State::EXCEPTION_PARAM])) {
    $error = State::loadExceptionState()[State::EXCEPTION_DATA];
    if ($error instanceof \SimpleSAML\Module\saml\Error) {
        show(['status' => $error->getStatus(), 'detail' => $error->getSubStatus()]);
    }
    show(['rejected' => $error->getMessage()]);
}

if ($options || !$service->isAuthenticated()) {
    $service->login(array_filter([
        'ReturnTo' => '@protected_url',
        'ErrorURL' => '@protected_url',
        'saml:NameIDPolicy' => $options['name_id_format'] ?? null,
        'ForceAuthn' => $options['force_authn'] ?? null,
        'isPassive' => $options['is_passive'] ?? null,
        'saml:AuthnContextClassRef' => $options['context'] ?? null,
    ]));
}

show([
    'issuer' => $service->getAuthData('saml:sp:IdP'),
    'name_id' => plain($service->getAuthData('saml:sp:NameID')),
    'context' => $service->getAuthData('saml:sp:AuthnContext'),
    'attributes' => (object) array_map(fn ($values) => array_map('plain', $values), $service->getAttributes()),
]);
