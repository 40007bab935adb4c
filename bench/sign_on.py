"""Server CPU for a sign-on with an existing session, compared with a tuned SimpleSAMLphp."""

import time
from statistics import median

from cryptography.hazmat.primitives.asymmetric.padding import PKCS1v15
from cryptography.hazmat.primitives.hashes import SHA256

from bench import machine, product, report
from bench.client import KEY_BITS, PASSWORD, PERSON, USERNAME, Client, service_metadata
from tests.support.peers.simplesamlphp import SimpleSamlIdP
from tests.support.saml import credential

OURS, THEIRS, FLOOR = "VHO", "SimpleSAMLphp", f"One RSA-{KEY_BITS} signature alone"


def run(rounds, sign_ons):
    peer = SimpleSamlIdP({(USERNAME, PASSWORD): PERSON}, scope="vho.example.org", tuned=True)
    with peer, product.running() as (served, _, our_client):
        peer.trust(service_metadata())
        their_client = Client(peer.metadata())
        their_client.sign_in()
        sides = {OURS: (our_client, [served.pid]), THEIRS: (their_client, peer.pids)}
        costs = {name: [] for name in [*sides, FLOOR]}
        for number in range(1 + rounds):
            for name in sorted(sides, reverse=number % 2):
                costs[name].append(_milliseconds_each(*sides[name], sign_ons))
            costs[FLOOR].append(_signature_milliseconds())

    costs = {name: after_warm_up for name, (_, *after_warm_up) in costs.items()}
    ratios = [ours / theirs for ours, theirs in zip(costs[OURS], costs[THEIRS], strict=True)]
    report.table(
        f"A sign-on with an existing session ({rounds} rounds of {sign_ons})",
        ["Server CPU", "Median (lowest to highest round)"],
        [
            *([f"{name}, ms", report.with_spread(values)] for name, values in costs.items()),
            [f"{OURS} / {THEIRS}", report.with_spread(ratios)],
        ],
    )
    return report.verdict(f"at most half the server CPU of {THEIRS}", median(ratios) <= 0.5)


def _milliseconds_each(client, pids, count):
    before = machine.cpu_seconds(*pids)
    replies = [client.ask() for _ in range(count)]
    spent = machine.cpu_seconds(*pids) - before
    for reply in replies:
        client.check(*reply)
    return 1000 * spent / count


def _signature_milliseconds(count=50):
    """The RSA signature, which both sides must make. Its cost, and so the ratio, varies widely by processor."""
    key, before = credential("service", KEY_BITS).private_key, time.process_time()
    for _ in range(count):
        key.sign(b"", PKCS1v15(), SHA256())
    return 1000 * (time.process_time() - before) / count
