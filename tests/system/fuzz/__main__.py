"""`make fuzz`: atheris on each parser in turn. A run goes on after a finding, and keeps one input for each place."""

import argparse
import subprocess
import sys
import traceback
from pathlib import Path
from random import Random

import atheris

FOLDER = Path(".fuzz")
LONGEST_INPUT = 32_768
SECONDS_FOR_AN_INPUT = 10


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", help="all, if none is named")
    parser.add_argument("--seconds", type=int, default=300, help="for each target")
    parser.add_argument("--child", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.child:
        return fuzz(arguments.targets[0], arguments.seconds)

    from tests.system.fuzz.targets import TARGETS

    if unknown := set(arguments.targets) - set(TARGETS):
        parser.error(f"{', '.join(sorted(unknown))}: the targets are {', '.join(TARGETS)}")
    outcomes = [is_clean(name, arguments.seconds) for name in arguments.targets or TARGETS]
    return 0 if all(outcomes) else 1


def is_clean(name, seconds):
    """libFuzzer ends its process, so each target has its own. Earlier findings are tried again first."""
    findings, log = FOLDER / name / "findings", FOLDER / name / "log"
    for folder in (findings, FOLDER / name / "corpus"):
        folder.mkdir(parents=True, exist_ok=True)
    with log.open("w") as output:
        command = [sys.executable, "-m", "tests.system.fuzz", "--child", f"--seconds={seconds}", name]
        status = subprocess.run(command, stdout=output, stderr=output, check=False).returncode
    done = [line for line in log.read_text(errors="replace").splitlines() if line.startswith("Done ")]
    found = sorted(findings.iterdir())
    print(f"{name}: {done[-1] if done else f'stopped early, see {log}'}", *found, sep="\n  ", flush=True)
    return status == 0 and not found


def fuzz(name, seconds):
    with atheris.instrument_imports(include=["vho.saml", "vho.provisioning", "vho.attributes", "admin.scim", "ldif"]):
        from tests.system.fuzz.targets import TARGETS
    target, corpus, findings = TARGETS[name], FOLDER / name / "corpus", FOLDER / name / "findings"

    def run(data):
        try:
            target.run(data)
        except Exception as fault:
            last = traceback.extract_tb(fault.__traceback__)[-1]
            kept = findings / f"{type(fault).__name__}-{Path(last.filename).stem}-{last.lineno}"
            if not kept.exists():
                kept.write_bytes(data)
                kept.with_suffix(".txt").write_text(traceback.format_exc(), errors="backslashreplace")

    def mutate(data, longest, seed):
        random = Random(seed)
        return atheris.Mutate(data, longest) if random.random() < 0.4 else target.mutate(random, data)[:longest]

    for number, seed in enumerate(target.seeds()):
        (corpus / f"seed-{number}").write_bytes(seed)
    for earlier in list(findings.iterdir()):
        if not earlier.suffix:
            data = earlier.read_bytes()
            (corpus / earlier.name).write_bytes(data)
        earlier.unlink()
    limits = [f"-max_total_time={seconds}", f"-max_len={LONGEST_INPUT}", f"-timeout={SECONDS_FOR_AN_INPUT}"]
    atheris.Setup([name, str(corpus), f"-artifact_prefix={findings}/", *limits], run, custom_mutator=mutate)
    atheris.Fuzz()


sys.exit(main())
