"""`vho user import` and `example`. Each loads `vho.provisioning` only when it runs."""

from collections.abc import Sequence
from contextlib import ExitStack
from typing import BinaryIO

import click

from admin.cli import common
from vho.core.actors import COMMAND
from vho.core.i18n import LANGUAGES, Language
from vho.people.organisations import organisations


@click.command("import")
@click.argument("file", type=click.File("rb"))
@click.option("--org", required=True, metavar="SLUG")
@click.option("--dry-run", is_flag=True, help="Show the plan and change nobody.")
@click.option("--cohort", metavar="NAME", help="Put everyone in the file in this cohort, with its dates.")
@click.option("--only-new", is_flag=True, help="Leave the people who exist already out of the cohort.")
@click.option("--invite", is_flag=True, help="Mail invitations to new people and to corrected addresses.")
@click.option("--name-order", type=click.Choice(["surname-first", "given-first"]), help="For whole names.")
@click.option(
    "--date-order", type=click.Choice(["day-first", "month-first", "year-first"]), help="For dates such as 03/04/27."
)
@click.option("--encoding", metavar="NAME", help="Such as windows-1250, if the detected one is wrong.")
@click.option("--sheet", metavar="NAME", help="One of several lists in a workbook.")
@click.option("--header-row", type=click.IntRange(0), metavar="NUMBER", help="The row of headings, or 0 for none.")
@click.option("--first-row", type=click.Choice(["headings", "person"]), help="If no heading is recognised.")
@click.option("--column", "columns", multiple=True, metavar="COLUMN=FIELD", help="By heading or letter. D= ignores D.")
@click.option("--namesake", "namesakes", multiple=True, metavar="ROW=USERNAME", help="Or =new, =skip, all=new.")
@click.option("--hash-scheme", metavar="NAME", help="Of password hashes that name none, such as MD5.")
@click.option("--legacy-attribute", metavar="NAME", help="In LDIF: what the old identifiers were computed from.")
def import_people(
    file: BinaryIO,
    org: str,
    dry_run: bool,
    cohort: str | None,
    only_new: bool,
    invite: bool,
    columns: Sequence[str],
    namesakes: Sequence[str],
    header_row: int | None,
    hash_scheme: str | None,
    legacy_attribute: str | None,
    **answers: str | None,
) -> None:
    """Register and update people from a CSV, XLSX, XLS, ODS or LDIF file. A faulty file changes nothing."""
    from admin.cli.provisioning import import_reading, import_steps
    from vho.provisioning import sheets
    from vho.provisioning.entries import Source, SourceType
    from vho.provisioning.ldif.files import is_ldif, to_entries
    from vho.provisioning.plans import apply, plans
    from vho.provisioning.plans.inviting import InvitationMethod
    from vho.provisioning.sheets import choices

    with common.reading() as work:
        source = Source(SourceType.FILE, organisations.find(work, org).id)
        cohort_id = None if cohort is None else import_steps.cohort_named(work, source.organisation_id, cohort)
        earlier = choices.recall(work, source.organisation_id)
    data, title = file.read(sheets.LARGEST_FILE + 1), click.format_filename(getattr(file, "name", "-"), shorten=True)
    sheets.check_size(data)
    if is_ldif(data):
        entries = to_entries(data, work.now, legacy_attribute=legacy_attribute, hash_scheme=hash_scheme)
        sheet, names = None, None
    else:
        answers["header_row"] = "" if header_row is None else str(header_row)
        sheet = import_reading.read_sheet(earlier, data, common.given(answers), columns, invite)
        entries, names = sheet.entries(), sheet.names()
        if hash_scheme:
            entries = [import_reading.with_scheme(entry, hash_scheme) for entry in entries]

    with import_steps.progress("Checking", len(entries)) as progress:
        plan_id = plans.draft(common.runtime(), COMMAND, source, entries, title=title, progress=progress)
    with ExitStack() as unconfirmed:
        unconfirmed.callback(import_steps.discard, plan_id)
        import_steps.answer(plan_id, namesakes)
        import_steps.review(plan_id, names, dry_run)
        if dry_run:
            import_steps.foretell(plan_id, cohort_id, only_new)
            click.echo("This was a dry run: nobody was changed.")
            return
        with common.writing() as work:
            way = InvitationMethod.INVITATIONS if invite else InvitationMethod.NEITHER
            apply.confirm(work, plan_id, cohort_id=cohort_id, admits_known=not only_new, way=way)
            if sheet and columns:
                choices.remember(work, source.organisation_id, sheet.table, sheet.columns, sheet.options)
        unconfirmed.pop_all()
    with common.opened() as runtime, import_steps.progress("Importing", len(entries)) as progress:
        apply.run(runtime, plan_id, progress)
    import_steps.report(plan_id, names)


@click.command()
@click.option("--language", type=click.Choice(LANGUAGES), default="en")
def example(language: Language) -> None:
    """Print an example of the file that `import` reads."""
    from vho.provisioning import sheets

    click.echo(sheets.example(language), nl=False)
