"""Logging for the server and the jobs: one JSON object on each line of standard error."""

import json
import logging
import re
import sys
import threading
from datetime import UTC, datetime
from types import TracebackType
from typing import Any

FIELDS = ("reference", "status", "route", "address", "service", "job")
"""The fields that a caller may add with `extra`."""

# Our code logs no secrets. These patterns redact what libraries put into messages and exceptions.
SECRETS = re.compile(
    r"""
      (?P<userinfo>://[^\s/:@]*:)[^\s/]+(?=@)
    | (?P<flask>\bException\ on\ )(?s:.*)(?=\ \[[A-Z]+\]$)
    | (?P<bearer>\bBearer\ |\bvho_scim_)[\w.~+/=-]{16,}
    | (?P<parameter>\b(?:password|csrf_token|SAMLRequest|SAMLResponse|SAMLart|RelayState)=)[^\s&'"]+
    | (?P<token>[/=])(?=[\w-]*[A-Z])[\w-]{32}(?![\w-])
    | (?P<postgres>\nDETAIL:\ \ ).*
    """,
    re.VERBOSE,
)


class JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name.removeprefix("_"),
            "pid": record.process,
            "message": _without_secrets(record.getMessage()),
            **{name: value for name in FIELDS if (value := getattr(record, name, None)) is not None},
        }
        if record.exc_info:
            line["exception"] = _without_secrets(self.formatException(record.exc_info))
        # ASCII only, so that untrusted input cannot break the line or control a terminal.
        return json.dumps(line, default=str)


def start() -> None:
    """Leaves the handlers alone if a web server that hosts us has set up its own."""
    for package in "vho", "idp", "admin":
        logging.getLogger(package).setLevel(logging.INFO)
    if logging.root.handlers:
        return
    handler = logging.StreamHandler()
    handler.setFormatter(JsonLines())
    logging.root.addHandler(handler)
    logging.captureWarnings(True)
    sys.excepthook = _uncaught
    threading.excepthook = lambda failed: _uncaught(failed.exc_type, failed.exc_value, failed.exc_traceback)


def for_granian() -> dict[str, Any]:
    """Granian's `log_dictconfig`, which passes its records to our handler."""
    return {"handlers": {}, "loggers": {"_granian": {"handlers": [], "propagate": True}}}


def _without_secrets(text: str) -> str:
    return SECRETS.sub(lambda found: f"{found[found.lastgroup or 0]}[hidden]", text)


def _uncaught(kind: type[BaseException], error: BaseException | None, _trace: TracebackType | None) -> None:
    if not issubclass(kind, SystemExit | KeyboardInterrupt):
        logging.getLogger("vho").critical("Stopped by an uncaught %s.", kind.__name__, exc_info=error)
