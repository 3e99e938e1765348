import pytest
from django.urls import reverse

from infrastructure.models import Change
from scoring.admin.urls import urlpatterns
from scoring.engine import computation
from scoring.engine.runs import request_run
from scoring.models import Run
from tests.scoring.admin.desk import Q1, current_run, in_force, store, url, words


def page_of(run):
    return url("admin:scoring_run_change", run.pk)


def test_a_run_leads_to_its_upload_and_methodology(desk, rated):
    response = desk.get(page_of(current_run()))

    assert "These are the results in force." in words(response)
    assert "Rated 3 Left out 0" in words(response)
    assert url("admin:scoring_methodology_change", in_force("dea").pk) in response.text
    assert "first.csv" in response.text
    assert "hx-get" not in response.text.split('id="live"')[1].split(">")[0]


def test_results_are_overtaken_and_then_replaced(desk, rated, work):
    first = current_run()
    store({"C": {"loans_issued": 300}})

    assert "in force, but overtaken" in words(desk.get(page_of(first)))
    assert "In force, overtaken" in words(desk.get(url("admin:scoring_run_changelist")))
    work()
    assert "A later run has replaced these results." in words(desk.get(page_of(first)))


def test_a_running_run_shows_its_progress_and_can_be_cancelled_and_retried(desk, rated, analyst, work):
    first, run = current_run(), request_run(method="dea", period=Q1, by=None)
    Run.objects.filter(pk=run.pk).update(status="running", attempts=1, progress=0.42)
    for address in (page_of(run), url("admin:scoring_run_changelist")):
        response = desk.get(address)
        assert "42%" in words(response)
        assert f'hx-get="{address}"' in response.text

    assert desk.get(url("cancel-run", run.pk)).status_code == 405
    assert "The run is cancelled." in words(desk.post(url("cancel-run", run.pk), follow=True))
    assert "had already ended" in words(desk.post(url("cancel-run", run.pk), follow=True))
    assert (current_run(), Change.objects.first().by) == (first, analyst)

    desk.post(url("retry-run", run.pk))
    work()
    assert current_run().pk > run.pk
    assert current_run().started_by == analyst


def test_failures_are_told_in_plain_words(desk, rated, work, monkeypatch):
    refused = request_run(method="stability", period=Q1, by=None)
    work()
    assert "There is no data for this rating in this period." in words(desk.get(page_of(refused)))

    monkeypatch.setattr(computation, "gather", lambda *args: 1 / 0)
    failed = request_run(method="dea", period=Q1, by=None)
    work()
    text = words(desk.get(page_of(failed)))
    assert "The program failed (ZeroDivisionError), and nothing was stored." in text
    assert "Try again" in text


def test_a_run_that_removed_itself_sends_its_watcher_to_the_list(desk):
    address = url("admin:scoring_run_change", 999)
    assert "would have changed nothing" in words(desk.get(address, follow=True))
    assert desk.get(address, headers={"HX-Request": "true"})["HX-Redirect"] == url("admin:scoring_run_changelist")


@pytest.mark.parametrize("verb", ["get", "post"])
def test_managers_are_refused_every_page(client, rated, make_user, verb):
    samples = {"pk": current_run().pk, "code": "2025-Q1", "key": "dea"}
    addresses = [
        reverse(f"scoring:{route.name}", kwargs={name: samples[name] for name in route.pattern.converters})
        for route in urlpatterns
    ]
    keys = {"scoring_run": samples["pk"], "scoring_methodology": in_force("dea").pk, "branches_reportingperiod": Q1}
    for model, key in keys.items():
        addresses += [url(f"admin:{model}_{view}") for view in ("changelist", "add")]
        addresses += [url(f"admin:{model}_{view}", key) for view in ("change", "delete")]

    for address in addresses:
        assert "login" in getattr(client, verb)(address)["Location"], address
    client.force_login(make_user("manager", whole_network=True))
    for address in addresses:
        assert getattr(client, verb)(address).status_code == 403, address


def test_nobody_deletes_a_record(admin_client, rated):
    for model, key in {"run": current_run().pk, "methodology": in_force("dea").pk}.items():
        assert admin_client.post(url(f"admin:scoring_{model}_delete", key), {"post": "yes"}).status_code == 403
