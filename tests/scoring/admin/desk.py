"""Stored figures to work on, and pages read and posted as a browser would."""

import html
import re
from html.parser import HTMLParser

from django.urls import reverse
from django.utils import timezone
from django.utils.html import strip_tags

from branches.models import Bank, Branch, Region, Report, ReportingPeriod, Upload
from branches.periods import Period
from branches.signals import facts_changed
from scoring.models import Methodology, Run

Q1 = Period.parse("2025-Q1")


def store(figures, *, subject="branch", period=Q1, name="report.csv"):
    """An applied upload of {code: {figure: value}}."""
    model = {"branch": Branch, "bank": Bank, "region": Region}[subject]
    upload = Upload.objects.create(name=name, status="succeeded", applied_at=timezone.now())
    stored = ReportingPeriod.objects.of(period)
    for code, values in figures.items():
        owner, _ = model.objects.get_or_create(code=code, defaults={"name": f"{subject.title()} {code}"})
        Report.objects.create(upload=upload, period=stored, figures=values, **{subject: owner})
    read = {figure for values in figures.values() for figure in values}
    facts_changed.send(Upload, subject=subject, periods=[period], figures=read, by=None)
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
    return " ".join(html.unescape(strip_tags(re.sub(r"</(td|th|dt|dd)>", " ", response.text))).split())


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
