from tests.admin.conftest import manager, stored  # noqa: F401
