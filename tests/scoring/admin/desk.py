"""Stored figures to work on, and pages read and posted as a browser would."""

import html
import re
from html.parser import HTMLParser
from unittest.mock import patch

import pandas as pd
from django.urls import reverse
from django.utils.html import strip_tags

from branches.models import Upload
from branches.periods import Period
from branches.uploads import receive
from infrastructure import jobs
from scoring.models import Methodology, Run

Q1 = Period.parse("2025-Q1")


def store(figures, *, subject="branch", period=Q1, name="report.csv"):
    """Upload and apply {code: {figure: value}}. The runs that it queues are left waiting."""
    table = pd.DataFrame.from_dict(figures, orient="index").rename_axis(subject).assign(period=str(period))
    table["name"] = f"{subject.title()} " + table.index
    upload = receive(content=table.to_csv().encode(), name=name, by=None, apply=True, create_branches=True)
    with patch.object(jobs, "HEARTBEAT_SECONDS", 3600):
        jobs.perform(Upload, upload.pk)
    upload.refresh_from_db()
    assert upload.applied_at, upload.error
    return upload


def current_run(method="dea", period=Q1):
    return Run.objects.current().get(method=method, period=str(period))


def scores(method="dea"):
    return {each.summary["branch"]: each.score for each in current_run(method).results.filter(table="results")}


def in_force(method):
    return Methodology.objects.current(method)


def url(name, *args):
    return reverse(name if ":" in name else f"scoring:{name}", args=args)


def words(response):
    """The text of a page."""
    assert response.status_code == 200
    return " ".join(html.unescape(strip_tags(re.sub(r"</(td|th|dt|dd)>|<br>", " ", response.text))).split())


class _Fields(HTMLParser):
    def __init__(self):
        super().__init__()
        self.values, self.select, self.area, self.templates = {}, None, None, 0

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        name = attrs.get("name")
        self.templates += tag == "template"
        if self.templates:
            return
        if tag == "input" and name and (attrs.get("type") not in ("checkbox", "radio") or "checked" in attrs):
            self.values.setdefault(name, []).append(attrs.get("value", "on"))
        elif tag == "select":
            self.select = name
        elif tag == "textarea":
            self.area = name
        elif tag == "option" and self.select and ("selected" in attrs or self.select not in self.values):
            self.values[self.select] = [attrs["value"]]

    def handle_endtag(self, tag):
        self.templates -= tag == "template"
        self.area = None

    def handle_data(self, data):
        if self.area:
            self.values[self.area] = [data]


def fields(response):
    """What the page's forms would send if left untouched."""
    assert response.status_code == 200
    parser = _Fields()
    parser.feed(response.text.split('id="live"')[1])
    return parser.values


def submit(client, address, changes=None):
    return client.post(address, fields(client.get(address)) | (changes or {}), follow=True)
