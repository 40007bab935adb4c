"""The memory of a server with a small feed, then with one as large as eduGAIN's, then over many sign-ons."""

from collections import Counter
from itertools import chain, cycle, islice

from bench import entities, load, machine, product, report
from bench.client import WrongReply, service_metadata
from tests.support.visitor import Visitor

FEW = 10
SESSIONS, CLIENTS = 32, 8
BATCH = 1000
MOST_MIB, MOST_GROWTH, MOST_DRIFT = 250, 1.10, 1.05


def run(count, sign_ons):
    rows, serving, faults = [], [], []
    quarter = max(sign_ons // 4, 1)
    warm_up = min(quarter, 2 * BATCH)
    with product.running() as (served, federation, _):
        crowd = load.Crowd(Visitor().get(served.entity_id).response.content, SESSIONS)

        def measure(title):
            web, scheduler = _mebibytes(served.pid)
            serving.append(web)
            rows.append([title, f"{web:.1f}", f"{scheduler:.1f}", f"{web + scheduler:.1f}"])

        for size in (FEW, count):
            federation.publish(chain(entities.made_up(size - 1), [service_metadata()]))
            served.run("source", "refresh")
            faults += _visit_services(crowd, size, warm_up) + _sign_on(crowd, warm_up)
            measure(f"{size:,} entities")
        for number in range(1, 5):
            faults += _sign_on(crowd, quarter)
            measure(f"After {number * quarter:,} more sign-ons")

    report.table("Memory (PSS), MiB", ["", "Server and its two workers", "Scheduler", "All"], rows)
    for fault, times in Counter(faults).items():
        print(f"Failed {times} times: {fault}")
    few, many, *later = serving
    met = [
        report.verdict(f"within 10% of {FEW} entities ({many / few - 1:+.1%})", many <= MOST_GROWTH * few),
        report.verdict(f"at most {MOST_MIB} MiB, without the scheduler", max(serving) <= MOST_MIB),
        report.verdict(
            f"level, within 5% over {4 * quarter:,} sign-ons ({max(later) / many - 1:+.1%}), and no error",
            max(later) <= MOST_DRIFT * many and not faults,
        ),
    ]
    return all(met)


def _sign_on(crowd, count):
    faults = []
    for done in range(0, count, BATCH):
        replies, _ = crowd.send([crowd.client.request() for _ in range(min(BATCH, count - done))], CLIENTS)
        faults += load.faults(replies, crowd.client.check)
    return faults


def _visit_services(crowd, size, count):
    """Goes to each service's consent page, to reveal any per-service state that a worker keeps."""
    numbers = list(islice(cycle(range(0, size - 1, 2)), count))
    requests = [crowd.client.request(f"https://entity-{number}.example.org") for number in numbers]
    names = {request_id: f"Example {number}" for (request_id, _), number in zip(requests, numbers, strict=True)}

    def check(request_id, reply):
        if reply.status_code != 200 or names[request_id].encode() not in reply.content:
            raise WrongReply(f"no page that names the service, with HTTP status {reply.status_code}")

    return load.faults(crowd.send(requests, CLIENTS)[0], check)


def _mebibytes(pid):
    """Returns the memory of the web processes, and separately that of the scheduler."""
    everything = machine.tree(pid)
    scheduler = machine.tree(*(process.pid for process in everything if "vho.operations.jobs" in process.cmdline()))
    return [
        sum(process.memory_full_info().pss for process in group) / machine.MIB
        for group in (everything - scheduler, scheduler)
    ]
