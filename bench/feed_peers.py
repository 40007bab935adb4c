"""Other programs that verify and load a feed, with the signer pinned."""

import os
import re
import subprocess
import sys
from shutil import copyfile

from tests.support.peers import php, processes
from tests.support.programs import program

# Loading ends with every entity in memory, where a sign-on would look for it.
PYSAML2 = """
import sys
from saml2 import attribute_converter, config, mdstore, sigver
settings = config.Config()
settings.xmlsec_binary = sys.argv[3]
store = mdstore.MetaDataFile(
    attribute_converter.ac_factory(), sys.argv[1], cert=sys.argv[2], security=sigver.security_context(settings)
)
if store.load() and store.signed():
    print(len(store))
"""
# We do not check a feed against the XML schema, so Shibboleth need not either.
SHIBBOLETH = """<SPConfig xmlns="urn:mace:shibboleth:3.0:native:sp:config" clockSkew="180">
  <ApplicationDefaults entityID="https://sp.example.org">
    <Sessions redirectLimit="exact"/>
    <MetadataProvider type="XML" validate="false" reloadChanges="false" path="{feed}">
      <MetadataFilter type="Signature" certificate="{certificate}"/>
    </MetadataProvider>
  </ApplicationDefaults>
  <SecurityPolicyProvider type="XML" validate="true" reloadChanges="false" path="security-policy.xml"/>
</SPConfig>"""


def pysaml2(folder, federation, entity_ids):
    xmlsec = program("xmlsec1", "xmlsec1")
    done = _run([sys.executable, "-c", PYSAML2, federation.feed, federation.certificate, xmlsec], folder)
    return lambda: done.stdout.strip() == str(len(entity_ids))


def metarefresh(folder, federation, entity_ids):
    """It exits with 0 whatever happens, so the entities in its files are looked at."""
    script = processes.installed(f"{php.PACKAGE}/modules/metarefresh/bin/metarefresh.php", "simplesamlphp")
    settings = {
        **dict.fromkeys(["certdir", "tempdir", "loggingdir", "metadatadir"], str(folder)),
        "logging.handler": "file",
        "timezone": "UTC",
        "module.enable": {"metarefresh": True},
    }
    php.write_array(folder / "config.php", "config", settings)
    copyfile(federation.certificate, folder / "signer.pem")
    command = [program("php", "php-cli"), "-dmemory_limit=-1", script, "--certificate=signer.pem"]
    _run([*command, f"--out-dir={folder}/loaded", federation.feed], folder, SIMPLESAMLPHP_CONFIG_DIR=folder)
    return lambda: (
        set(entity_ids)
        == {
            found
            for file in folder.glob("loaded/*")
            for found in re.findall(r"\n\$metadata\['(.*?)'\]", file.read_text())
        }
    )


def mdquery(folder, federation, entity_ids):
    """It exits with 0 whatever happens, but loads a feed whole or not at all, so it is asked for the last entity."""
    configuration = folder / "shibboleth.xml"
    configuration.write_text(SHIBBOLETH.format(feed=federation.feed, certificate=federation.certificate))
    processes.install(folder, "shibboleth.logger")
    done = _run(
        [program("mdquery", "shibboleth-sp-utils"), "-e", entity_ids[-1]],
        folder,
        SHIBSP_CONFIG=configuration,
        SHIBSP_LOGGING=folder / "shibboleth.logger",
        **dict.fromkeys(["SHIBSP_LOGDIR", "SHIBSP_RUNDIR", "SHIBSP_CACHEDIR"], folder),
    )
    return lambda: f'entityID="{entity_ids[-1]}"' in done.stdout


def _run(command, folder, **environment):
    return subprocess.run(command, cwd=folder, env=os.environ | environment, capture_output=True, text=True)


LOADERS = {"pysaml2": pysaml2, "SimpleSAMLphp's metarefresh": metarefresh, "Shibboleth's mdquery": mdquery}
"""Each takes an empty folder, and returns an untimed check that the whole feed was loaded."""
