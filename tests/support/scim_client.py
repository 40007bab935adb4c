from vho.core.actors import COMMAND
from vho.people.accounts import accounts
from vho.provisioning.scim import tokens

CORE = "urn:ietf:params:scim:schemas:core:2.0"
MESSAGES = "urn:ietf:params:scim:api:messages:2.0"
STAY = "urn:vho:scim:schemas:extension:2.0:Stay"


def user(login="anna", **attributes):
    return {
        "schemas": [f"{CORE}:User"],
        "userName": f"{login}@uni.example.org",
        "externalId": f"key-{login}",
        "name": {"givenName": login.title(), "familyName": "Példa"},
        "emails": [{"value": f"{login}@example.org", "type": "work", "primary": True}],
        **attributes,
    }


def group(name="Chemists", *members):
    return {"schemas": [f"{CORE}:Group"], "displayName": name, "members": [{"value": one} for one in members]}


def replace(path, value):
    return {"op": "replace", "path": path, "value": value}


class Client:
    def __init__(self, site, org="uni", secret=None):
        self.site, self.http, self.secret = site, site.visitor().http, secret
        self.organisation = site.organisation(org)
        if secret is None:
            self.renew()

    def renew(self):
        with self.site.runtime.writing(COMMAND) as work:
            self.secret = tokens.add(work, self.organisation, "Staff system").secret

    def send(self, method, path, json=None, status=200, headers=None, **options):
        headers = {"Authorization": f"Bearer {self.secret}", **(headers or {})}
        self.last = self.http.request(method, f"{self.site.url}/scim/v2{path}", json=json, headers=headers, **options)
        assert self.last.status_code == status, self.last.text
        if status in (204, 304):
            return None
        assert self.last.headers["Content-Type"] == "application/scim+json"
        body = self.last.json()
        if status >= 400:
            assert (body["schemas"], body["status"]) == ([f"{MESSAGES}:Error"], str(status))
        return body

    def get(self, path, status=200, **params):
        return self.send("GET", path, status=status, params=params)

    def add(self, resource):
        """Returns its path."""
        plural = "/Users" if "userName" in resource else "/Groups"
        return f"{plural}/{self.send('POST', plural, resource, 201)['id']}"

    def patch(self, path, *operations, status=None, **options):
        body = {"schemas": [f"{MESSAGES}:PatchOp"], "Operations": operations}
        return self.send("PATCH", path, body, status or (200 if "Users" in path else 204), **options)

    def members(self, path):
        return {member["value"] for member in self.get(path).get("members", ())}

    def account(self, username="anna"):
        with self.site.runtime.reading(COMMAND) as work:
            return accounts.find(work, username)

    def as_operator(self, verb, username="anna", *arguments):
        with self.site.runtime.writing(COMMAND) as work:
            verb(work, accounts.find(work, username), *arguments)


def id_of(path):
    return path.rpartition("/")[2]
