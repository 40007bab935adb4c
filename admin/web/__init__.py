"""The admin pages."""

from flask import Flask

from vho.runtime import Runtime
from vho.web import application


def build(runtime: Runtime) -> Flask:
    return application.build(__name__, runtime)
