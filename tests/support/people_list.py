"""Filling the list of people, and reading it."""

from vho.core.actors import COMMAND
from vho.people.lifecycle import lifecycle
from vho.people.lifecycle.details import Details
from vho.people.organisations import organisations


def listed(page):
    return [cell.select_one(".raw").text for cell in page.soup.select("tbody th")]


def crowd(site, numbers):
    with site.runtime.writing(COMMAND) as work:
        uni = organisations.find(work, "uni")
        for number in numbers:
            lifecycle.register(work, uni, f"guest{number:03}", Details(surname="Guest"))


def ticked(page):
    return [row.select_one("th .raw").text for row in page.soup.select("tbody tr:has([checked])")]
