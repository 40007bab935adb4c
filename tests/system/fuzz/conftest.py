import logging
import re
from random import Random

import pytest
from sqlalchemy import event, text

LONG_FACTOR = 8
WRITE = re.compile(r'\s*(?:INSERT INTO|UPDATE|DELETE FROM) "?(\w+)')


@pytest.fixture
def seeds(request):
    """`seeds(n)` gives n sources of randomness, the same in every run, and many more with --long."""
    factor = LONG_FACTOR if request.config.getoption("long") else 1
    return lambda count: (Random(f"{request.node.name} {number}") for number in range(count * factor))


class Judge:
    """Watches what is logged and committed while the product meets one input."""

    def __init__(self, engine, caplog):
        self.caplog, self.pending, self.committed, self.outcomes = caplog, set(), set(), set()
        self.engine = engine
        event.listen(engine, "after_cursor_execute", self._note)
        event.listen(engine, "commit", lambda _connection: self.committed.update(self.pending))
        event.listen(engine, "begin", lambda _connection: self.pending.clear())

    def _note(self, _connection, cursor, statement, *_rest):
        if (write := WRITE.match(statement)) and (cursor.rowcount or "RETURNING" in statement):
            self.pending.add(write[1])

    def _claims(self):
        with self.engine.connect() as connection:
            return set(map(bytes, connection.scalars(text("SELECT hash FROM submissions"))))

    def __call__(self, send, data, *, may_write=()):
        """`send` returns whether the input was accepted. A refusal may write only to the tables named."""
        claims = self._claims()
        self.committed.clear()
        self.caplog.clear()
        try:
            is_accepted = send(data)
            assert not [record for record in self.caplog.records if record.levelno >= logging.ERROR], self.caplog.text
            # A form is claimed before it is read, and a refusal must give the claim back.
            if self._claims() <= claims:
                self.committed.discard("submissions")
            assert is_accepted or self.committed <= set(may_write)
        except Exception as fault:
            fault.add_note(f"The input: {data!r}")
            raise
        self.outcomes.add(is_accepted)
        return is_accepted

    def saw_both(self):
        """If all are refused, or none, the test has stopped reaching what it is meant for."""
        return self.outcomes == {True, False}


@pytest.fixture
def judge(runtime, caplog):
    return Judge(runtime.engine, caplog)
