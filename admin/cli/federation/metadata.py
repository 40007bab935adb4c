"""`vho metadata`: prints our own metadata, and compares it with the federation's copy."""

import click

from admin.cli import common
from vho.core import sanitize
from vho.core.errors import Refusal
from vho.federation.saml_config import saml_rules
from vho.protocols.saml import own_entities
from vho.protocols.saml.registration import drift, metadata_gaps, published
from vho.saml.metadata import schema

metadata = common.Noun(help="Our own metadata, and what the federation says about us.")


@metadata.command()
@click.option("--admin", is_flag=True, help="That of the admin interface, which is registered as a service.")
@common.json_option
def show(admin: bool) -> None:
    """Print the metadata to paste into the federation's registry. Gaps and schema errors go to standard error."""
    with common.reading() as work:
        xml = (own_entities.admin_metadata if admin else own_entities.identity_provider_metadata)(work)
    gaps = metadata_gaps.find(work.settings)
    errors = schema.errors(xml, rules=saml_rules(work.settings))
    if common.wants_json():
        missing = [{"setting": gap.setting, "what": str(gap.what), "required": gap.is_required} for gap in gaps]
        click.echo(common.to_json({"metadata": xml.decode(), "missing": missing, "schema_errors": errors}))
        return
    click.echo(xml, nl=False)
    for gap in gaps:
        click.echo(f"{'Missing' if gap.is_required else 'Recommended'}: {gap.setting}: {gap.what}", err=True)
    for error in errors:
        click.echo(f"Schema error: {error}", err=True)


@metadata.command("drift")
@common.json_option
def drift_() -> None:
    """Compare our entities in each source with what we run. The exit status is 1 if a difference is serious."""
    with common.opened() as runtime:
        published.refresh(runtime)
    with common.reading() as work:
        comparisons = drift.compare(work)
    differences = [difference for comparison in comparisons for difference in comparison.differences]
    if common.wants_json():
        click.echo(common.to_json([_record(difference) for difference in differences]))
    else:
        click.echo("\n\n".join(map(_describe, comparisons)))
    if serious := sum(difference.kind.is_serious for difference in differences):
        raise Refusal(f"Serious differences: {serious}. `vho metadata show` prints what the registry should hold.")


def _record(difference: drift.Difference) -> dict[str, object]:
    kind = difference.kind
    return {
        "entity_id": difference.entity_id,
        "source": difference.source,
        "kind": kind.code,
        "serious": kind.is_serious,
        "value": difference.value,
        "what": str(kind.what),
        "consequence": str(kind.consequence),
        "fix": str(kind.fix),
    }


def _describe(comparison: drift.Comparison) -> str:
    lines = [f"{comparison.label}, {comparison.entity_id}"]
    for difference in comparison.differences:
        kind, place = difference.kind, f" in {difference.source}" if difference.source else ""
        value = sanitize.controls_to_spaces(difference.value)
        lines.append(f"  {'SERIOUS' if kind.is_serious else 'Minor'}{place}: {kind.what}: {value}")
        lines.append(f"    {kind.consequence} {kind.fix}")
    if not comparison.differences:
        lines.append(f"  No differences in {', '.join(comparison.sources)}.")
    return "\n".join(lines)
