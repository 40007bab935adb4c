from sqlalchemy import insert

from tests.support.admin import appoint
from tests.support.chromium import check
from tests.system.browser.guest import Guest
from vho.core.outbox import FailureReason, Mail, Queued


def test_a_manager_reads_which_mail_has_not_gone_out(new_page, site, username):
    guest = site.person(f"{username}.guest")
    with site.runtime.writing() as work:
        mail = {"recipient": guest.mail, "language": "en", "person_id": guest.id, "facts": {}, "created_at": work.now}
        refusal = f"550 5.1.1 <{guest.mail}>: Recipient address rejected: User unknown in virtual mailbox table"
        work.execute(
            insert(Queued).values(**mail, kind=Mail.FACTOR_ADDED, fault=FailureReason.ADDRESS, failure=refusal)
        )
        work.execute(insert(Queued).values(**mail, kind=Mail.RESET, due_at=work.now, failure="451 Try later"))
    manager = Guest(page := new_page())
    manager.open(f"{site.url}/admin/mail")
    manager.sign_in(appoint(site, username).username)
    page.get_by_text(refusal).wait_for()
    check(page, "unsent-mail")
    page.get_by_role("link", name=guest.username).first.click()
    assert page.url.endswith(f"/admin/people/{guest.username}")
