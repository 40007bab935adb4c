"""Making and applying change plans, as a manager or a sync does."""

from tests.support.situations import add_directory
from vho.core.actors import COMMAND, Role
from vho.people.accounts import accounts
from vho.people.lifecycle import lifecycle
from vho.people.organisations import organisations
from vho.people.roles import roles
from vho.provisioning.entries import Entry, Source, SourceType
from vho.provisioning.plans import apply, plans


def row(given_name="Anna", surname="Minta", *, mail=None, expires=None, **rest):
    fields = {"given_name": given_name, "surname": surname, "mail": mail, "expires": expires}
    return {"fields": {name: text for name, text in fields.items() if text is not None}, **rest}


def student(given_name="Maria", surname="Rossi", mail="maria.rossi@uni.example", code=None, born=None, **rest):
    attributes = {name: [text] for name, text in (("niifPersonOrgID", code), ("schacDateOfBirth", born)) if text}
    return row(given_name, surname, mail=mail, attributes=attributes, **rest)


def put_in_state(site, state, username="maria.rossi"):
    with site.runtime.writing(COMMAND) as work:
        account = accounts.find(work, username)
        if state in ("activated", "ended"):
            accounts.lock(work, account).activated_at = work.now
        if state == "ended":
            lifecycle.end(work, account)
        if state == "role":
            roles.grant(work, account, Role.HELPDESK, organisations.find(work, "uni"))


class Desk:
    def __init__(self, site, kind=SourceType.FILE, actor=COMMAND, **profile):
        self.runtime, self.actor = site.runtime, actor
        organisation = site.organisation(**profile)
        self.source = Source(kind, organisation.id, add_directory(site).id if kind is SourceType.DIRECTORY else None)

    def draft(self, *rows, gone=()):
        entries = [Entry(place=place, **each) for place, each in enumerate(rows, 2)]
        return plans.draft(self.runtime, self.actor, self.source, entries, title="people.csv", gone=gone)

    def changes(self, plan_id):
        with self.runtime.reading(self.actor) as work:
            return [each.change for each in plans.rows(work, plans.find(work, plan_id), limit=1000)]

    def actions(self, plan_id):
        return [change.action.value for change in self.changes(plan_id)]

    def confirm(self, plan_id, **choices):
        with self.runtime.writing(self.actor) as work:
            if self.source.kind is SourceType.FILE:
                apply.confirm(work, plan_id, **choices)
            else:
                apply.unchecked_confirm(work, plans.find(work, plan_id, locked=True))
        return plan_id

    def apply(self, plan_id, **choices):
        apply.run(self.runtime, self.confirm(plan_id, **choices))
        return plan_id

    def person(self, username):
        with self.runtime.reading(COMMAND) as work:
            return accounts.find(work, username)
