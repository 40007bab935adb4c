"""Sign-ons a second and their p99 latency, with few and many clients, compared with a tuned SimpleSAMLphp."""

from collections import Counter, defaultdict
from math import ceil
from statistics import median

from bench import load, product, report
from bench.client import PASSWORD, PERSON, USERNAME, service_metadata
from tests.support.peers.simplesamlphp import SimpleSamlIdP
from tests.support.visitor import Visitor

OURS, THEIRS = "VHO", "SimpleSAMLphp"
CLIENTS = (2, 16, 64)


def run(rounds, sign_ons):
    rates, tails, faults = defaultdict(list), defaultdict(list), defaultdict(list)
    peer = SimpleSamlIdP({(USERNAME, PASSWORD): PERSON}, scope="vho.example.org", tuned=True)
    with peer, product.running() as (served, _, _):
        peer.trust(service_metadata())
        metadata = {OURS: Visitor().get(served.entity_id).response.content, THEIRS: peer.metadata()}
        crowds = {name: load.Crowd(document, max(CLIENTS)) for name, document in metadata.items()}
        for name, crowd in crowds.items():  # To warm up.
            faults[max(CLIENTS), name] += _round(crowd, max(CLIENTS), 2 * max(CLIENTS))[-1]
        for number in range(rounds):
            for clients in CLIENTS:
                for name in sorted(crowds, reverse=number % 2):
                    rate, tail, failed = _round(crowds[name], clients, sign_ons)
                    rates[clients, name].append(rate)
                    tails[clients, name].append(tail)
                    faults[clients, name] += failed

    cases = [(clients, name) for clients in CLIENTS for name in (OURS, THEIRS)]
    report.table(
        f"Sign-ons with an existing session, at once ({rounds} rounds of {sign_ons}; median, lowest to highest round)",
        ["Clients", "Server", "Sign-ons a second", "p99, ms", "Errors"],
        [
            [*case, report.with_spread(rates[case]), report.with_spread(tails[case]), len(faults[case])]
            for case in cases
        ],
    )
    for (name, fault), count in Counter((case[1], fault) for case in cases for fault in faults[case]).items():
        print(f"{name} failed {count} times: {fault}")
    met = [
        report.verdict(
            f"ahead of {THEIRS} in both with {clients} clients, and no error",
            median(rates[clients, OURS]) > median(rates[clients, THEIRS])
            and median(tails[clients, OURS]) < median(tails[clients, THEIRS])
            and not (faults[clients, OURS] or faults[clients, THEIRS]),
        )
        for clients in CLIENTS
    ]
    return all(met)


def _round(crowd, clients, count):
    """The requests are built before the timer starts, and the replies verified after it stops."""
    replies, seconds = crowd.send([crowd.client.request() for _ in range(count)], clients)
    failed = load.faults(replies, crowd.client.check)
    p99 = sorted(reply.seconds for reply in replies)[ceil(0.99 * count) - 1]
    return (count - len(failed)) / seconds, 1000 * p99, failed
