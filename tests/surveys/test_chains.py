import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from surveys.chains.notation import BadChain, Chain, Scale
from surveys.chains.reading import read_chains

SCALE = Scale([f"Z{number}" for number in range(1, 17)], least=3)
SPELLINGS = [["≥", ">=", "=>", "⩾", "> ="], [">"], [">>", "≫", "»", "> >"]]
spacing = st.sampled_from(["", " ", "  ", "\u00a0", "\u202f", "\n", "\r\n", "\t", "\u200b"])


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.data())
def test_any_way_of_typing_a_chain_reads_the_same(data):
    items = data.draw(st.lists(st.integers(0, 15), min_size=3, max_size=16, unique=True))
    signs = [data.draw(st.integers(0, 2)) for _ in items[1:]]
    words = []
    for item, sign in zip(items, [*signs, None], strict=True):
        words += [data.draw(st.sampled_from("ZzЗз")), str(item + 1)]
        words.append(data.draw(st.sampled_from(["", "."] if sign is None else SPELLINGS[sign])))
    text = data.draw(spacing) + "".join(word + data.draw(spacing) for word in words)
    assert SCALE.read(text) == Chain(items, signs)
    assert SCALE.read(SCALE.write(Chain(items, signs))) == Chain(items, signs)


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.text("Zз123 >=<.,≥\n\x00", max_size=20))
def test_any_text_is_read_or_refused_with_a_spot_inside_it(text):
    try:
        chain = SCALE.read(text, unfinished=True)
        spot = (0, 0)
    except BadChain as error:
        chain, spot = Chain([], []), (error.start, error.end)
    assert 0 <= spot[0] <= spot[1] <= len(text)
    assert len(set(chain.items)) == len(chain.items)
    assert len(chain.signs) == max(len(chain.items) - 1, 0)


def test_the_standard_spelling():
    assert SCALE.write(SCALE.read("з2=>z10»Z1 >Z3.")) == "Z2 ≥ Z10 >> Z1 > Z3"


@pytest.mark.parametrize(
    ("text", "spot", "words"),
    [
        ("Z1 > Z17 > Z2", "Z17", "Item 2, “Z17”, is not one of"),
        ("Z1 > Z2 > z1", "z1", "Z1 stands twice, as item 1 and as item 3"),
        ("Z1 > Z2 > Z1", "Z1", "Z1 stands twice"),
        ("Z1 > Z2 Z3 > Z4", "Z2 Z3", "missing between Z2 and Z3"),
        ("Z1, Z2, Z3", "Z1, Z2", "missing between Z1 and Z2"),
        ("Z3 > Z1 2 > Z4", "Z1 2", "missing between Z1 and 2"),
        ("Z3 > Z1Z2 > Z4", "Z1Z2", "missing between Z1 and Z2"),
        ("Z1 > Z2 < Z3", "<", "“<” after Z2 points the wrong way"),
        ("Z1 ≤ Z2 > Z3", "≤", "wrong way"),
        ("Z1 = Z2 > Z3", "=", "“=” after Z1 is not a sign"),
        ("Z1 >>> Z2 > Z3", ">>>", "not a sign"),
        (" > Z1 > Z2 > Z3", ">", "starts with a sign"),
        ("Z1 > Z2 > Z3 >> ", ">>", "Nothing follows the sign after Z3"),
        ("Z1 > Z2", "", "2 of the 3 items needed. Add 1 more"),
        ("", "", "Add 3 more"),
    ],
)
def test_a_mistake_is_pointed_at(text, spot, words):
    with pytest.raises(BadChain) as caught:
        SCALE.read(text)
    assert words in caught.value.message
    assert text[caught.value.start : caught.value.end] == spot


@pytest.mark.parametrize("codes", [["A", "B"], ["A", "AB", "A1", "A12", "ABC123"], [f"Z{n}" for n in range(100)]])
def test_many_chains_read_as_each_does_alone(codes):
    rng, scale, texts = random.Random(1), Scale(codes, max(len(codes) // 2, 2)), []
    slips = ["", " ", "\n", "\t", "\0", ">", " > ", ">=", "≥", "з", "\ud800", "A", "1", f" > {codes[0]}", "-" * 9]
    for _ in range(1500):
        items = rng.sample(range(len(codes)), rng.randint(0, len(codes)))
        text = scale.write(Chain(items, rng.choices(range(3), k=max(len(items) - 1, 0))))
        at = rng.choice([0, len(text), rng.randint(0, len(text))])
        texts.append(rng.choice([text, text[:at] + rng.choice(slips) + text[at + rng.randint(0, 2) :]]))
    rankings, mistakes = read_chains(texts, scale)
    assert 100 < len(mistakes) < 1400
    for place, text in enumerate(texts):
        if place in mistakes:
            with pytest.raises(BadChain):
                scale.read(text)
        else:
            for found, alone in zip((rankings.items, rankings.signs), scale.read(text), strict=True):
                assert found[place].tolist() == alone[::-1] + [-1] * (len(codes) - len(alone))
    assert read_chains([], scale)[0].items.shape == (0, len(codes))
