"""Every table, for comparing the models with the migrations."""

import importlib
import pkgutil

from sqlalchemy import MetaData

import vho
from vho.schema import Base


def all_tables() -> MetaData:
    for module in pkgutil.walk_packages(vho.__path__, "vho."):
        if module.name.endswith((".models", "_models")) or module.name.count(".") == 1:
            importlib.import_module(module.name)
    return Base.metadata
