"""Reading a confirmation page, and giving an administrator something that stands on their authority."""

from tests.support.visitor import words_of


def further(page):
    return [words_of(line) for line in page.soup.select("#consequences li")]


def obstacle(page):
    """The reason that stands in place of the button."""
    assert not page.soup.select("main form[method=post]")
    return words_of(page.soup.select_one("#obstacle"))


def make_token(site, visitor, name="Entra", org="uni"):
    page = visitor.get(f"{site.url}/admin/organisations/{org}/tokens").submit("Make the token", name=name)
    return page.soup.select_one("#token").text


def works(site, token):
    answer = site.visitor().http.get(f"{site.url}/scim/v2/Users", headers={"Authorization": f"Bearer {token}"})
    return answer.status_code == 200
