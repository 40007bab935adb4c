"""`vho check`: tests the instance, as a Nagios plug-in."""

from collections import Counter

import click

from admin.cli import common
from vho.core import sanitize
from vho.operations.checks import checks, sign_on
from vho.operations.checks.findings import Severity

PROXY_NOTE = (
    "Slow clients are the reverse proxy's job, which this check cannot test. "
    "Keep a proxy in front that buffers request bodies and times them out, as deploy/nginx.conf does."
)


class PlugIn(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """To a monitoring system, click's 2 for wrong usage would mean an outage."""
        try:
            return super().parse_args(ctx, args)
        except click.UsageError as error:
            click.echo(f"VHO UNKNOWN - {_line(error.format_message())}")
            ctx.exit(Severity.UNKNOWN)


@click.command(cls=PlugIn)
@click.option(
    "--skip", multiple=True, type=click.Choice(list(checks.CHECKS)), help="Leave this check out. May be repeated."
)
@common.json_option
def check(skip: tuple[str, ...]) -> None:
    """Test the whole instance, and say how to fix each finding.

    The exit status is a monitoring plug-in's: 0 OK, 1 WARNING, 2 CRITICAL, 3 UNKNOWN.
    """
    report = checks.run(common.home(), common.runtime, skip)
    verdict = checks.verdict(report)
    found = sorted(
        ((name, finding) for name, findings in report.items() for finding in findings),
        key=lambda pair: -pair[1].level.urgency,
    )
    passed = [name for name, findings in report.items() if not findings]
    summary = f"all {len(passed)} checks passed"
    if found:
        counts = Counter(finding.level.name.lower() for _name, finding in found)
        summary = f"{', '.join(f'{count} {level}' for level, count in counts.items())}: {_line(found[0][1].what)}"
    notes = [PROXY_NOTE, *(sign_on.notes() if "sign-on" in passed else [])]
    if common.wants_json():
        rows = [{"check": name, "level": one.level.name, "what": one.what, "fix": one.fix} for name, one in found]
        record = {"status": verdict.name, "summary": summary, "findings": rows, "passed": passed, "notes": notes}
        click.echo(common.to_json(record))
    else:
        click.echo(f"VHO {verdict.name} - {summary}")
        for name, finding in found:
            click.echo(f"{finding.level.name} {name}: {_line(finding.what)}\n  Fix: {_line(finding.fix)}")
        for note in notes:
            click.echo(f"Note: {note}")
        if passed:
            click.echo(f"Passed: {', '.join(passed)}")
    click.get_current_context().exit(verdict.value)


def _line(text: str) -> str:
    """One line without `|`, which would start a plug-in's performance data."""
    return " ".join(sanitize.controls_to_spaces(text).replace("|", " ").split())
