"""Loading vho.toml and the environment. Each error names its key and how to fix it."""

import tomllib
from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails
from pydantic_settings import SettingsError

from vho.core.errors import Refusal
from vho.core.settings import Settings
from vho.core.text_files import decode

FILE_NAME = "vho.toml"


class WrongSettings(Refusal):
    pass


def load(home: Path) -> Settings:
    path = home / FILE_NAME
    try:
        written = tomllib.loads(decode(path.read_bytes(), path))
    except (FileNotFoundError, NotADirectoryError):
        raise WrongSettings(f"There is no instance in {home}. Run `vho init`, or name it with --home.") from None
    except OSError as error:
        raise WrongSettings(f"Cannot read {path}: {error.strerror}.") from None
    except tomllib.TOMLDecodeError as error:
        raise WrongSettings(f"{path} is not TOML: {error}. Text and durations need double quotes.") from None
    return checked(written)


def checked(written: Mapping[str, Any]) -> Settings:
    """Validates the values of vho.toml. Environment variables override them."""
    if odd := [key for key in written if key.startswith("_")]:  # pydantic-settings would take it as an option
        raise WrongSettings(f"Setting {odd[0]}: there is no such setting; remove it.")
    try:
        return Settings(**written)
    except ValidationError as error:
        raise WrongSettings("\n".join(map(_explain, error.errors()))) from None
    except SettingsError as error:
        raise WrongSettings(f"Write lists and tables in VHO_ variables as JSON: {error}.") from None


def sections() -> dict[str, type[BaseModel]]:
    return {
        name: field.annotation
        for name, field in Settings.model_fields.items()
        if isinstance(field.annotation, type) and issubclass(field.annotation, BaseModel)
    }


def _explain(error: ErrorDetails) -> str:
    key = ".".join(map(str, error["loc"]))
    if error["type"] == "extra_forbidden":
        fix = f"there is no such setting; {_suggest(str(error['loc'][-1]))}"
    elif error["type"] == "missing":
        fix = f"add it to {FILE_NAME}"
    else:
        fix = error["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    return f"Setting {key}: {fix}."


def _suggest(name: str) -> str:
    places = {key: f"{key} above the first section" for key in Settings.model_fields}
    places |= {key: f"{key} under [{title}]" for title, section in sections().items() for key in section.model_fields}
    places |= {title: f"[{title}]" for title in sections()}
    nearest = get_close_matches(name, places, n=1)
    return f"the nearest is {places[nearest[0]]}" if nearest else "remove it"
