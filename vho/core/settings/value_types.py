"""The value types of settings (durations, sizes, domains, addresses), with their parsers."""

import ipaddress
import re
from datetime import timedelta
from typing import Annotated
from urllib.parse import urlsplit

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer

SECONDS = {"day": 86400, "hour": 3600, "minute": 60, "second": 1}
BYTES = {"GiB": 2**30, "MiB": 2**20, "KiB": 2**10, "B": 1}
DOMAIN = re.compile(r"(?=.{3,127}$)([a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?\.)+[a-z]([a-z0-9-]{0,61}[a-z0-9])?")


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True, defer_build=True)


def read_duration(written: object) -> timedelta:
    if isinstance(written, timedelta):
        return written
    if found := re.fullmatch(r"\s*(\d{1,6})\s*([a-z]+?)s?\s*", str(written).lower()):
        for unit, seconds in SECONDS.items():
            if unit.startswith(found[2]) and int(found[1]) and not str(written).strip().endswith("ms"):
                if int(found[1]) * seconds > 3650 * SECONDS["day"]:
                    raise ValueError('write at most "3650 days"')
                return timedelta(seconds=int(found[1]) * seconds)
    raise ValueError('write a number above zero and a unit, such as "30 minutes", "8 hours" or "7 days"')


def write_duration(duration: timedelta) -> str:
    total = int(duration.total_seconds())
    unit, count = next((unit, total // seconds) for unit, seconds in SECONDS.items() if total % seconds == 0)
    return f"{count} {unit}{'' if count == 1 else 's'}"


def read_size(written: object) -> int:
    if found := re.fullmatch(r"\s*(\d{1,15})\s*([a-z]*)\s*", str(written).lower()):
        for unit, size in BYTES.items():
            if unit.lower() == (found[2] or "b") and int(found[1]):
                return int(found[1]) * size
    raise ValueError('write a number of bytes above zero, or a size such as "256 KiB" or "512 MiB"')


def write_size(total: int) -> str:
    return next(f"{total // size} {unit}" for unit, size in BYTES.items() if total % size == 0)


def read_domain(written: str) -> str:
    domain = written.strip().lower().removeprefix("@")
    if not DOMAIN.fullmatch(domain):
        raise ValueError("write a DNS domain, such as vho.example.org")
    return domain


def read_web_address(written: str) -> str:
    address = written.strip()
    parts = urlsplit(address)
    if parts.scheme not in ("http", "https") or not parts.hostname or not re.fullmatch(r"[!#-;=?-\[\]-~]+", address):
        raise ValueError("write a whole address that starts with https://, such as https://vho.example.org")
    return address


def read_mail_address(written: str) -> str:
    address = written.strip().removeprefix("mailto:")
    if not re.fullmatch(r"[\w.+'-]+@[\w-]+(\.[\w-]+)+", address, re.ASCII):
        raise ValueError("write an e-mail address, such as help@example.org")
    return address


def read_line(written: str) -> str:
    line = written.strip()
    if not (0 < len(line) <= 256 and line.isprintable()):
        raise ValueError("write one line of 1 to 256 characters")
    return line


def matching(pattern: str, fix: str) -> AfterValidator:
    def check(written: str) -> str:
        if not re.fullmatch(pattern, written):
            raise ValueError(fix)
        return written

    return AfterValidator(check)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost" or host.endswith(".localhost")


Duration = Annotated[timedelta, BeforeValidator(read_duration), PlainSerializer(write_duration)]
Size = Annotated[int, BeforeValidator(read_size), PlainSerializer(write_size)]
Count = Annotated[int, Field(ge=1)]
Domain = Annotated[str, AfterValidator(read_domain)]
WebAddress = Annotated[str, AfterValidator(read_web_address)]
MailAddress = Annotated[str, AfterValidator(read_mail_address)]
Uri = Annotated[
    str, matching(r"(?=.{,256}$)[a-zA-Z][\w+.-]*:[!-~]+", "write a URI, such as https://vho.example.org/idp")
]
Country = Annotated[str, matching("[a-z]{2}", 'write two lower-case letters, such as "hu"')]
Line = Annotated[str, AfterValidator(read_line)]
