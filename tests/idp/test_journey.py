import pytest

from tests.support.site import PASSWORD


@pytest.mark.postgres
def test_a_guest_activates_signs_in_agrees_and_reaches_the_service(site, vho):
    wiki = site.service()
    vho("org", "add", "uni", "--name", "Example University")
    added = vho("user", "add", "anna", "--org", "uni", "--given-name", "Anna", "--surname", "Kőműves")
    guest = site.visitor()

    activation = guest.get(added.stdout.splitlines()[-1])
    assert "Kőműves" in activation.words
    ready = activation.submit("accept", approve="yes", password=PASSWORD, password_again=PASSWORD)
    assert ready.heading == "Your account is ready"

    consent = wiki.ask(guest).submit(username="anna", password=PASSWORD)
    assert consent.heading == "Share your details with Wiki?"
    received = wiki.receive(consent.submit("accept"))
    assert received.attributes == {
        "eduPersonTargetedID": [received.name_id],
        "eduPersonPrincipalName": ["anna@vho.example.org"],
        "displayName": ["Anna Kőműves"],
    }
    assert wiki.receive(wiki.ask(guest)).name_id == received.name_id

    assert guest.get(f"{site.url}/account").submit("Sign out").heading == "You are signed out"
    assert wiki.ask(guest).heading == "Sign in"

    vho("user", "delete", "anna", "--yes")
    assert "has been" in vho("user", "add", "anna", "--org", "uni", "--surname", "Other", status=1).stderr
