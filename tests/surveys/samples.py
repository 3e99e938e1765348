import re

from branches.periods import Period
from surveys.campaigns.responses import Answer, submit_answer

PERIOD = Period.parse("2025-Q1")
EXPECTED = "Z1 >> Z2 > Z3 ≥ Z4 > Z5 > Z6 > Z7 > Z8"
PERCEIVED = "Z8 ≥ Z7 ≥ Z6 > Z5 > Z4 > Z3 > Z2 > Z1"
AT_THE_BRANCH = "C1 > C2 > C3 > C4 > C5"


def answer(invitation, **fields):
    given = Answer(EXPECTED, PERCEIVED, invitation=invitation, **fields)
    return submit_answer(campaign=invitation.campaign, answer=given)[0]


def stamp_of(page):
    return re.search(r'name="stamp" value="([^"]+)', page.text)[1]


def send_short(device, address, *fell_short, **fields):
    """Open a client's first page and send it."""
    return device.post(address, {"stamp": stamp_of(device.get(address)), "fell_short": fell_short, **fields})
