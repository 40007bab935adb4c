"""The log of the server and of its jobs, on standard error."""

import logging


def start() -> None:
    logging.basicConfig(format="%(asctime)s %(levelname)s %(name)s: %(message)s")
    logging.getLogger("vho").setLevel(logging.INFO)
