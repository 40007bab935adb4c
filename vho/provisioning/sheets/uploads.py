"""Uploaded spreadsheets, stored briefly so that the column mapping or encoding can change without a new upload.

A file may hold more personal data than is imported, so it is encrypted, and deleted with the end of its draft plan.
"""

from datetime import timedelta
from typing import Any

from sqlalchemy import delete, select

from vho.core.actors import Right
from vho.core.db.schema import is_row_id
from vho.core.errors import NotFound
from vho.core.i18n import _
from vho.core.work import Work
from vho.models.imports import Upload
from vho.models.people import Organisation
from vho.provisioning.sheets.reading import check_size

KEPT_FOR = timedelta(hours=2)
MOST_KEPT = 5
"""For each organisation. A further one displaces the oldest."""


class UnknownUpload(NotFound):
    def __init__(self) -> None:
        super().__init__(_("The file is no longer kept. Upload it again."))


def keep(work: Work, organisation: Organisation, name: str, data: bytes) -> Upload:
    work.actor.require(Right.MANAGE_PEOPLE, organisation.id)
    check_size(data)
    own = select(Upload.id).where(Upload.organisation_id == organisation.id)
    work.execute(delete(Upload).where(Upload.id.in_(own.order_by(Upload.id.desc()).offset(MOST_KEPT - 1))))
    sealed = work.secret.seal("upload", data)
    upload = Upload(organisation_id=organisation.id, name=name, made_at=work.now, reading={}, sealed=sealed)
    work.db.add(upload)
    work.flush()
    return upload


def find(work: Work, upload_id: int) -> Upload:
    upload = work.db.get(Upload, upload_id) if is_row_id(upload_id) else None
    if upload is None or not work.actor.may(Right.SEE_PEOPLE, upload.organisation_id):
        raise UnknownUpload()
    work.actor.require(Right.MANAGE_PEOPLE, upload.organisation_id)
    if upload.made_at < work.now - KEPT_FOR:
        raise UnknownUpload()
    return upload


def content(work: Work, upload: Upload) -> bytes:
    return work.secret.unseal("upload", upload.sealed)


def behind(work: Work, plan_id: int) -> Upload | None:
    return work.db.scalar(select(Upload).where(Upload.plan_id == plan_id, Upload.made_at >= work.now - KEPT_FOR))


def link(work: Work, upload_id: int, plan_id: int, reading: dict[str, Any]) -> int | None:
    """Returns the plan that this one replaces."""
    upload = find(work, upload_id)
    replaced, upload.plan_id, upload.reading = upload.plan_id, plan_id, reading
    return replaced
