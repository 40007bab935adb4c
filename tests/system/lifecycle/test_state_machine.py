"""Seeded walks through SCIM, syncs, imports, restores and erasure.

After every step, no identifier has reached a second person, and no withdrawn access is back.
"""

import random
from contextlib import closing
from dataclasses import replace

import pytest

from tests.support.site import Site
from tests.system.lifecycle.steps import STEPS
from tests.system.lifecycle.world import World

LENGTH = 50


@pytest.mark.parametrize("seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.long) for seed in range(4, 16))])
def test_nobody_becomes_another_and_withdrawn_access_stays_withdrawn(request, runtime, slapd, tmp_path, database, seed):
    backup = runtime.settings.backup.model_copy(update={"folder": tmp_path / "backups"})
    site = Site(replace(runtime, settings=runtime.settings.model_copy(update={"backup": backup})))
    new_database = request.getfixturevalue("postgres").create if database == "postgres" else lambda: None
    with closing(World(site, slapd, tmp_path, new_database, random.Random(seed))) as world:
        taken = 0
        while taken < LENGTH:
            world.clock.advance(minutes=world.random.choice([1, 30]))
            step = world.random.choice(STEPS)
            if about := step(world):
                print(taken := taken + 1, step.__name__, about)
                world.check()
