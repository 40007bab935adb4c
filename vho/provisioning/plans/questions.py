"""Answering a draft's questions: whether a row is about someone who exists already."""

from dataclasses import replace

from sqlalchemy import select, update

from vho.core import batching
from vho.core.actors import Actor
from vho.core.errors import NotFound, Refusal
from vho.core.i18n import _
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.models.imports import Plan, PlanRow
from vho.people.accounts import accounts
from vho.provisioning.plans import file_rows, plans
from vho.provisioning.plans.changes import Action, Change

NO_SUCH_QUESTION = _("There is nothing at this address.")
REPEATED = _("Left out, because another row is about the same person.")
ROWS_AT_ONCE = 2000


def answer(work: Work, plan_id: int, number: int, person_id: int | None) -> None:
    """Says which namesake a row is about; None is a new person. An answer can be changed until the confirmation."""
    plan, asked = _question(work, plan_id, number)
    if person_id not in (None, *asked.namesakes):
        raise NotFound(NO_SUCH_QUESTION)
    person = accounts.by_id(work, person_id) if person_id else None
    other = select(PlanRow.number).where(PlanRow.person_id == person_id, PlanRow.plan_id == plan.id)
    if person and work.execute(other.where(PlanRow.number != number)).first():
        raise Refusal(_("Another row is about {username} already. Choose somebody else.", username=person.username))
    plans.unchecked_rewrite(work, plan, number, file_rows.answered(work, plans.source_of(plan), asked, person))


def leave_out(work: Work, plan_id: int, number: int) -> None:
    """Says that a row repeats the other row that it resembles."""
    plan, asked = _question(work, plan_id, number)
    if not asked.twin:
        raise NotFound(NO_SUCH_QUESTION)
    repeated = replace(asked, action=Action.UNCHANGED, person=None, fields={}, errors={}, notes={"row": REPEATED})
    plans.unchecked_rewrite(work, plan, number, repeated)


def answer_all_new(runtime: Runtime, actor: Actor, plan_id: int) -> None:
    """Answers every open question with “a new person”. Each row was validated as one."""
    for _round in batching.rounds(runtime):
        with runtime.writing(actor) as work:
            own = PlanRow.plan_id == plans.lock_draft(work, plan_id).id
            some = select(PlanRow.number).where(own, PlanRow.action == Action.QUESTION).limit(ROWS_AT_ONCE)
            answering = update(PlanRow).where(own, PlanRow.number.in_(some.correlate(None)))
            if not work.execute(answering.values(action=Action.CREATE.value)).rowcount:
                return


def _question(work: Work, plan_id: int, number: int) -> tuple[Plan, Change]:
    plan = plans.lock_draft(work, plan_id)
    asked = plans.read(work, plan, PlanRow.number == number, limit=1).get(number) if 0 < number <= plan.total else None
    if asked is None or not asked.is_asked:
        raise NotFound(NO_SUCH_QUESTION)
    if plan.needs_operator:
        work.actor.require_operator()
    return plan, asked
