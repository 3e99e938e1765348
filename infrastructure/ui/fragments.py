"""Small pieces of HTML for a table's cell or an admin list. Whatever is not yet HTML is escaped."""

from collections.abc import Iterable

from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from infrastructure.models import Job

JOB_TONES = {"queued": "info", "running": "info", "succeeded": "good", "refused": "warning", "failed": "bad"}


def attributes(**values: object) -> SafeString:
    """``aria_label`` is written aria-label. False and None leave an attribute out, and True gives it no value."""
    given = {name: value for name, value in values.items() if value is not None and value is not False}
    pairs = ((name.strip("_").replace("_", "-"), "" if value is True else value) for name, value in given.items())
    return format_html_join("", ' {}="{}"', pairs)


def spaced(*parts: object) -> SafeString:
    return format_html_join(" ", "{}", ((part,) for part in parts if part))


def element(tag: str, *content: object, **attrs: object) -> SafeString:
    return format_html("<{0}{1}>{2}</{0}>", tag, attributes(**attrs), spaced(*content))


def input_element(kind: str = "text", /, **attrs: object) -> SafeString:
    return format_html("<input{}>", attributes(type=kind, **attrs))


def number_input(text: str, label: str, error: str = "", **attrs: object) -> SafeString:
    """Fill it with `numbers.written`, and read it with `numbers.typed`."""
    field = input_element(
        inputmode="decimal", value=text, aria_label=label, aria_invalid="true" if error else None, **attrs
    )
    return spaced(field, error and element("p", error, class_="error-text"))


def options(choices: Iterable[tuple[object, object]], chosen: object = None) -> SafeString:
    rows = ((value, " selected" * (value == chosen), words) for value, words in choices)
    return format_html_join("", '<option value="{}"{}>{}</option>', rows)


def aside(words: object) -> SafeString:
    """A line in small type under what it explains."""
    return element("small", words, class_="note") if words else SafeString()


def badge(tone: str, words: object) -> SafeString:
    """``tone`` is that of a notice: info, good, warning, bad or plain."""
    return element("span", words, class_=f"badge {tone}")


def job_status(job: Job) -> SafeString:
    words, done = job.get_status_display(), round(100 * job.progress)
    status = badge(JOB_TONES.get(job.status, "plain"), words)
    if job.status != Job.Status.RUNNING:
        return status
    return element(
        "span", status, element("progress", max=100, value=done, aria_label=words), f"{done}%", class_="job-status"
    )
