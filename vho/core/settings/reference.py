"""Writes the commented vho.toml and docs/settings.md. Run it as a module to print the latter."""

import json
import textwrap
from collections.abc import Iterator, Mapping

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from vho.core.settings import Settings
from vho.core.settings.loading import sections

INTRODUCTION = """\
# Settings

Settings are in `vho.toml` in the instance folder. An environment variable overrides each: `VHO_BASE_URL` for
`base_url`, `VHO_SESSIONS__IDLE` for `idle` under `[sessions]`. Write lists and tables in a variable as JSON. Restart
the server after a change. A wrong or unknown key stops the start, and the message names the key and the fix.

Durations are written like `"30 minutes"`, `"8 hours"` or `"7 days"`, and sizes like `"256 KiB"` or `"512 MiB"`.

`make docs` makes this page from the code.
"""

Entry = tuple[str, str, str]
"""A setting's key, its meaning, and its default as TOML, if it has one."""


def commented_file(chosen: Mapping[str, str]) -> str:
    lines = ["# The settings of this VHO instance. A commented line shows a default: remove its # to change it."]
    for title, about, entries in _parts():
        if title:
            lines += ["", "", *_comment(about), f"[{title}]"]
        for key, meaning, default in entries:
            line = f"{key} = {_toml(chosen[key])}" if not title and key in chosen else f"#{key} = {default}"
            lines += ["", *_comment(meaning), line.rstrip()]
    return "\n".join(lines) + "\n"


def manual() -> str:
    lines = [INTRODUCTION]
    for title, about, entries in _parts():
        lines += [f"## `[{title}]`\n\n{about}\n" if title else "## The instance\n"]
        lines += ["| Key | Default | Meaning |", "|---|---|---|"]
        lines += [f"| `{key}` | {default and f'`{default}`'} | {meaning} |" for key, meaning, default in entries]
        lines += [""]
    return "\n".join(lines)


def _parts() -> Iterator[tuple[str, str, list[Entry]]]:
    top = {key: field for key, field in Settings.model_fields.items() if key not in sections()}
    yield "", "", _entries(Settings, {key: None if f.is_required() else f.default for key, f in top.items()})
    for title, section in sections().items():
        yield title, section.__doc__ or "", _entries(section, section().model_dump(mode="json"))


def _entries(model: type[BaseModel], defaults: Mapping[str, object]) -> list[Entry]:
    return [(key, _meaning(model.model_fields[key]), "" if v is None else _toml(v)) for key, v in defaults.items()]


def _meaning(field: FieldInfo) -> str:
    bounds = [getattr(each, name) for name in ("ge", "le") for each in field.metadata if hasattr(each, name)]
    return " ".join(str(field.description).split()) + (" From {} to {}.".format(*bounds) if len(bounds) == 2 else "")


def _toml(value: object) -> str:
    """JSON's strings, numbers, booleans and lists are also TOML's."""
    if isinstance(value, dict) and value:
        return "{ " + ", ".join(f"{key} = {_toml(inner)}" for key, inner in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False)


def _comment(text: str) -> list[str]:
    return textwrap.wrap(text, 110, initial_indent="# ", subsequent_indent="# ", break_on_hyphens=False)


if __name__ == "__main__":
    print(manual(), end="")
