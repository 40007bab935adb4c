"""Alembic migrations. A revision's id is the four digits that its file name starts with."""
