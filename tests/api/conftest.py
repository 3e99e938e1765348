import pytest
from django.core.cache import cache
from django.core.files.uploadedfile import SimpleUploadedFile
from rest_framework.test import APIClient

from branches.accounts.tokens import issue_token

# B uses twice A's inputs for the same outputs, and C makes 0.8 of A's outputs from the same inputs.
REPORT = b"""branch,name,region,period,staff,operating_expenses,complaints,loans_issued,deposits_attracted
A,Alpha,West,2025-Q1,10,2000,4,9000,12000
B,Beta,East,2025-Q1,20,4000,8,9000,12000
C,Gamma,East,2025-Q1,10,2000,4,7200,9600
"""


class Api(APIClient):
    def generic(self, method, path, *args, **kwargs):
        return super().generic(method, path if path.startswith("http") else f"/api/v1/{path}", *args, **kwargs)

    def upload(self, content=REPORT, headers=None, **options):
        sent = {"file": SimpleUploadedFile("report.csv", content), **options}
        return self.post("uploads/", sent, format="multipart", headers=headers)


@pytest.fixture
def api_as(db):
    cache.clear()

    def client(user):
        created = Api()
        created.default_format = "json"
        if user:
            created.credentials(HTTP_AUTHORIZATION=f"Token {issue_token(user=user)}")
        return created

    return client


@pytest.fixture
def api(api_as, analyst):
    return api_as(analyst)


@pytest.fixture
def rated(api, work):
    api.upload(apply=True, create_branches=True)
    work()
