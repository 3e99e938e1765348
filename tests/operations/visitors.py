"""Those who use a running installation over HTTP, through a TLS proxy if it expects one."""

import http.client
import json
from http.cookies import SimpleCookie
from urllib.parse import urlencode, urlsplit

NEW_ANALYST = """
import json
from branches.access import Role, give_role
from branches.tokens import issue_token
user = User.objects.create_user("analyst", "analyst@bank.example", "secret")
give_role(user=user, role=Role.ANALYST)
print(json.dumps(issue_token(user=user)))
"""


class Visitor:
    def __init__(self, installation, address="192.0.2.1"):
        self.port, self.cookies = installation.port, SimpleCookie()
        self.headers = {"Origin": installation.url}
        if installation.env.get("BANKQUALITY_PRODUCTION"):
            origin = installation.url.replace("http:", "https:")
            self.headers = {"Origin": origin, "X-Forwarded-Proto": "https", "X-Forwarded-For": address}

    def request(self, method, path, body=None, **headers):
        """The response, with its body as .text."""
        cookies = "; ".join(f"{name}={cookie.value}" for name, cookie in self.cookies.items())
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=90)
        try:
            connection.request(method, path, body, self.headers | {"Cookie": cookies} | headers)
            response = connection.getresponse()
            response.text = response.read().decode()
        finally:
            connection.close()
        for cookie in response.headers.get_all("Set-Cookie", []):
            self.cookies.load(cookie)
        return response

    def submit(self, path, **fields):
        """Open a page, and send its form."""
        page = self.request("GET", path)
        assert page.status == 200, page.status
        body = urlencode(fields | {"csrfmiddlewaretoken": self.cookies["csrftoken"].value})
        return self.request("POST", path, body, **{"Content-Type": "application/x-www-form-urlencoded"})

    def answer(self, link, expected, perceived):
        """Go through a questionnaire that asks for the two chains alone."""
        path = urlsplit(link).path
        for step, chain in (("expected", expected), ("perceived", perceived)):
            status = self.submit(f"{path}{step}/", chain=chain).status
            assert status == 302, status
        sent = self.submit(f"{path}review/", expected=expected, perceived=perceived)
        assert sent.headers.get("Location") == f"{path}thanks/", sent.status


class Warehouse(Visitor):
    """A new analyst, who uses the API."""

    def __init__(self, installation):
        super().__init__(installation)
        self.headers["Authorization"] = f"Token {installation.shell(NEW_ANALYST)}"

    def call(self, method, route, body=None, content_type="application/json"):
        response = self.request(method, f"/api/v1/{route}", body, **{"Content-Type": content_type})
        assert response.status < 300, response.text
        return json.loads(response.text)

    def get(self, route):
        return self.call("GET", route)

    def post(self, route, **fields):
        return self.call("POST", route, json.dumps(fields))

    def upload(self, text):
        parts = {'"apply"': "true", '"create_branches"': "true", '"file"; filename="figures.csv"': text}
        body = "".join(
            f"--BOUNDARY\r\nContent-Disposition: form-data; name={name}\r\n\r\n{value}\r\n"
            for name, value in parts.items()
        )
        content_type = "multipart/form-data; boundary=BOUNDARY"
        return self.call("POST", "uploads/", f"{body}--BOUNDARY--\r\n".encode(), content_type)["id"]

    def campaign(self, period):
        return self.post("campaigns/", name=period, period=period, ask_profile=False, ask_warm_up=False)["id"]
