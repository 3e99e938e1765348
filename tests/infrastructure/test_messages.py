import copy
import json
import pickle

from infrastructure.messages import Message, pack, unpack
from infrastructure.wording import number, say

NOTE = Message("Lacks %(figures)s: %(why)s", figures=["staff", "in_PH"], why=Message("100%% of %(n)s", n=1234.5))


def test_a_message_is_its_english_text():
    assert json.dumps(NOTE) == '"Lacks staff, in_PH: 100% of 1234.5"'


def test_a_message_survives_storage_and_copying():
    stored = unpack(json.loads(json.dumps(pack({"notes": [NOTE]}))))["notes"][0]
    for restored in (stored, copy.deepcopy(NOTE), pickle.loads(pickle.dumps(NOTE))):
        assert (restored, restored.template, restored.values) == (NOTE, NOTE.template, NOTE.values)


def test_pages_name_the_figures_and_group_the_digits():
    assert say(pack(NOTE), {"staff": "Staff"}) == "Lacks Staff, in_PH: 100% of 1,234.5"


def test_pages_put_periods_and_dates_into_words():
    template = "%(period)s, %(date)s"
    assert say(Message(template, period="2025-H2", date="2025-07-03")) == "H2 2025, July 3, 2025"
    assert say(Message(template, period="soon", date="later")) == "soon, later"


def test_numbers():
    assert [number(-1234.567, 1), number(-0.0001, 2), number(None), number(3e15)] == [
        "−1,234.6",
        "0.00",
        "—",
        "3,000,000,000,000,000",
    ]
