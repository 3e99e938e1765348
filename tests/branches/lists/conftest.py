import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from infrastructure.wording import say


class Importing:
    """An administrator at the import of one kind of list."""

    def __init__(self, client, address):
        self.client, self.address = client, address

    def preview(self, content, name="list.csv"):
        file = SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)
        self.page = self.client.post(self.address, {"file": file}, follow=True)
        self.here = self.page.request["PATH_INFO"]
        return self.page

    def problems(self, content):
        return [say(problem.located) for problem in self.preview(content).context["plan"].found.problems]

    def send(self, **fields):
        """Sends the form as it stands, but for ``fields``."""
        form = {field.name: field.value() for field in self.page.context["choices"] if field.value()}
        form |= {"digest": self.page.context["plan"].digest, "chosen": "1"} | fields
        self.page = self.client.post(self.here, form, follow=True)
        return self.page

    def apply(self, content, **fields):
        self.preview(content)
        return self.send(apply="", **fields)


@pytest.fixture
def importing(client, make_user):
    client.force_login(make_user("administrator"))
    return lambda address: Importing(client, address)
