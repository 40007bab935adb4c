"""The page on which a bulk action began, and to which its pages lead back."""

from dataclasses import dataclass
from typing import Any

from flask import request, url_for

from admin.web.common.fields import as_number
from admin.web.listing import ticks
from admin.web.listing.filters import FilterForm
from vho.core.i18n import Phrase, _


@dataclass(frozen=True)
class Origin:
    name: str
    """`cohort-7`, `group-7`, `import-7`, or empty for the list of people."""
    filters: dict[str, Any]

    @property
    def parameters(self) -> dict[str, Any]:
        """For the address of the action's next page."""
        return {"origin": self.name or None, **self.filters}

    @property
    def label(self) -> Phrase:
        labels = {"cohort": _("Back to the cohort"), "group": _("Back to the group"), "import": _("Back to the import")}
        return labels.get(self.name.partition("-")[0], _("Back to the list"))

    def url(self, *, with_ticks: bool = False) -> str:
        kind, _dash, number = self.name.partition("-")
        kept = self.filters | (_choices() if with_ticks else {})
        if kind == "import":
            return url_for("imports.plan", plan_id=as_number(number))
        if kind == "group":
            return url_for("groups.show", group_id=as_number(number))
        if kind == "cohort":
            # The filters of its page for adding people are not those of its members.
            own = kept | {"cohort": None} if self.filters.get("cohort") == number else {}
            return url_for("cohorts.show", cohort_id=as_number(number), **own)
        return url_for("listing.index", **kept)


def _choices() -> dict[str, Any]:
    """Whoever cancels finds the list as they left it."""
    chosen = {name: request.args.get(name) for name in ("action", "whom") if "whom" in request.args}
    return chosen | {"ticks": ticks.pack(ticks.requested()) or None}


def requested() -> Origin:
    return Origin(request.args.get("origin", "")[:20], FilterForm(request.args).parameters)
