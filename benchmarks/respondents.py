"""Respondents who all answer at once and without pausing, while a worker keeps rating their answers."""

import statistics
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from benchmarks.running import parser, running, settle
from tests.operations.visitors import Visitor, Warehouse

EXPECTED = " > ".join(f"Z{number}" for number in range(1, 17))
PERCEIVED = " ≥ ".join(f"Z{number}" for number in range(16, 0, -1))
INVITE = """
import json
from surveys.campaigns import Invitee, invite
people = [Invitee(f"Synthetic expert {{number}}") for number in range({count})]
print(json.dumps([each.url for each in invite(campaign=Campaign.objects.get(), people=people)]))
"""


class TimedVisitor(Visitor):
    waits = []

    def request(self, *arguments, **headers):
        start = time.perf_counter()
        response = super().request(*arguments, **headers)
        self.waits.append(time.perf_counter() - start)
        return response


def main():
    options = parser(__doc__)
    options.add_argument("--respondents", type=int, default=200)
    options.add_argument("--seconds", type=int, default=60)
    chosen = options.parse_args()
    with running(chosen.embedded) as installation:
        api = Warehouse(installation)
        api.campaign("2025-Q1")
        links = installation.shell(INVITE.format(count=chosen.respondents + 100 * chosen.seconds))
        start = time.perf_counter()

        def respond(link):
            if time.perf_counter() - start > chosen.seconds:
                return None
            try:
                TimedVisitor(installation).answer(link, EXPECTED, PERCEIVED)
            except Exception as error:
                return repr(error)
            return "thanked"

        with ThreadPoolExecutor(chosen.respondents) as pool:
            outcomes = Counter(filter(None, pool.map(respond, links)))
        seconds = time.perf_counter() - start
        settle(installation)
        lag = time.perf_counter() - start - seconds
        [[stored]] = installation.query("SELECT count(*) FROM surveys_response")
        rated = api.get("results/quality/?period=2025-Q1")["results"][0]["respondents"]

        thanked, waits = outcomes.pop("thanked", 0), statistics.quantiles(TimedVisitor.waits, n=100)
        print(f"{chosen.respondents} respondents at once for {seconds:.0f} s: {thanked:,} questionnaires finished")
        print(f"{len(TimedVisitor.waits) / seconds:.0f} pages a second; median wait {waits[49]:.2f} s, "
              f"99th percentile {waits[98]:.2f} s")  # fmt: skip
        print(f"errors: {outcomes.total()} (target: 0) {dict(outcomes) or ''}")
        print(f"stored: {stored:,}; rated {lag:.1f} s after the last: {rated:,}; lost: {thanked - rated} (target: 0)")
        assert not outcomes
        assert thanked == stored == rated


if __name__ == "__main__":
    main()
