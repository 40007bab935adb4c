from vho.mail.messages import Composer
from vho.outbox import Mail

COMPOSERS: dict[Mail, Composer] = {}
