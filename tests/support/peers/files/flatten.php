<?php
// Turns services' XML metadata into the flat file that SimpleSAMLphp reads fastest.
require '@package/lib/_autoload.php';

$services = [];
foreach (array_slice($argv, 1) as $file) {
    foreach (\SimpleSAML\Metadata\SAMLParser::parseDescriptorsFile($file) as $entityId => $entity) {
        $services[$entityId] = $entity->getMetadata20SP();
        unset($services[$entityId]['entityDescriptor']);
    }
}
echo '<?php $metadata = ', var_export($services, true), ';';
