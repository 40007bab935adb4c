<?php
// PHP's own server does not split /module.php/saml/sp/metadata.php/sp at the first script.
$path = parse_url($_SERVER['REQUEST_URI'], PHP_URL_PATH);
if ($path === '/protected') {
    require '@folder/service.php';
} elseif (preg_match('#^(/[\w/-]+\.php)(/.*)?$#', $path, $parts) && is_file("@package/www$parts[1]")) {
    $_SERVER['SCRIPT_NAME'] = $parts[1];
    $_SERVER['SCRIPT_FILENAME'] = "@package/www$parts[1]";
    $_SERVER['PATH_INFO'] = $parts[2] ?? '';
    chdir(dirname($_SERVER['SCRIPT_FILENAME']));
    require $_SERVER['SCRIPT_FILENAME'];
} else {
    return false;
}
