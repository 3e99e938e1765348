"""The Ukrainian catalogue is complete, sound and compiled. After changing a sentence, run ``make messages``."""

import gettext
import re
import shutil
import subprocess
from contextlib import chdir
from datetime import date
from pathlib import Path

import django
import pytest
import unfold
from django.core.management import call_command
from django.utils import translation
from django.utils.html import strip_tags

from bankquality import library_phrases
from branches.models import Region
from branches.wording import period_name
from infrastructure.messages import Message
from infrastructure.wording import say
from tests.installation import missing

ROOT = Path(__file__).parent.parent
PACKAGES = ("bankquality", "branches", "infrastructure", "scoring", "surveys")
CATALOGUE = Path("bankquality/locale/uk/LC_MESSAGES/django.po")
FIELD = re.compile(r"%\(\w+\)[sdr]|%[sd%]|\{\w*\}|</?\w+")


def entries(compiled):
    """{English: Ukrainian} of a .mo file. The key of a plural form is (English, index)."""
    with compiled.open("rb") as file:
        return {key: text for key, text in gettext.GNUTranslations(file)._catalog.items() if key}


def shipped():
    return entries((ROOT / CATALOGUE).with_suffix(".mo"))


def run(tool, *arguments):
    done = subprocess.run([tool, *arguments], capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture
def _gettext_tools():
    if not shutil.which("xgettext"):
        missing("GNU gettext is not on PATH")


@pytest.mark.usefixtures("_gettext_tools")
def test_every_marked_sentence_is_translated(tmp_path, settings):
    for package in PACKAGES:
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("__pycache__", "static"))
    settings.LOCALE_PATHS = [tmp_path / "bankquality" / "locale"]
    with chdir(tmp_path):
        call_command("makemessages", locale=["uk"], verbosity=0)
    for fault in ("--untranslated", "--only-fuzzy"):
        found = run("msgattrib", fault, tmp_path / CATALOGUE)
        assert not found, found


@pytest.mark.usefixtures("_gettext_tools")
def test_the_compiled_catalogue_is_up_to_date(tmp_path):
    run("msgfmt", "--check-format", "--output-file", tmp_path / "fresh.mo", ROOT / CATALOGUE)
    assert shipped() == entries(tmp_path / "fresh.mo")


def test_translations_keep_their_fields_and_tags():
    def fields(text):
        return set(FIELD.findall(text)) - {"%%"}

    pairs = [(key[0] if isinstance(key, tuple) else key, text) for key, text in shipped().items()]
    assert [(english, text) for english, text in pairs if fields(english) != fields(text)] == []
    # A lone per cent sign breaks a sentence as soon as its fields are filled in.
    formatted = [text for english, text in pairs if re.search(r"%[(%]", english)]
    assert [text for text in formatted if "%" in FIELD.sub("", text)] == []


def test_translations_use_ukrainian_letters_and_punctuation():
    assert [text for text in shipped().values() if re.search("[ыэъё“”]|[а-яіїє]'", text, re.IGNORECASE)] == []


def test_the_libraries_still_use_the_phrases_that_we_translate_for_them():
    files = [path for path in Path(unfold.__file__).parent.rglob("*") if path.suffix in (".py", ".html")]
    source = "".join(path.read_text(encoding="utf-8") for path in files)
    assert [phrase for phrase in library_phrases.UNFOLD if phrase not in source] == []

    catalogues = Path(django.__file__).parent.glob("**/locale/en/LC_MESSAGES/django.po")
    source = "".join(path.read_text(encoding="utf-8") for path in catalogues).replace('"\n"', "").replace('\\"', '"')
    singular = [phrase for phrase in library_phrases.DJANGO if isinstance(phrase, str)]
    assert [phrase for phrase in singular if f'"{phrase}"' not in source] == []


def test_our_translations_take_the_place_of_the_libraries():
    with translation.override("uk"):
        assert translation.gettext("Home") == "Головна"
        assert translation.gettext("Filters") == "Фільтри"


@pytest.mark.parametrize(
    ("code", "english", "ukrainian"),
    [
        ("2025-03", "March 2025", "березень 2025"),
        ("2025-Q4", "Q4 2025", "IV квартал 2025"),
        ("2025-H2", "H2 2025", "II півріччя 2025"),
        ("2025", "2025", "2025"),
    ],
)
def test_periods_are_named_in_the_readers_language(code, english, ukrainian):
    with translation.override("en"):
        assert period_name(code) == english
    with translation.override("uk"):
        assert period_name(code) == ukrainian


def test_a_stored_message_shows_numbers_and_dates_the_ukrainian_way():
    with translation.override("uk"):
        assert say(Message("the day: %(date)s", date=date(2025, 3, 4).isoformat())) == "день: 04.03.2025"
        assert say(Message("a fraction, about %(value)s", value=1234.5)) == "дробове число, приблизно 1\u00a0234,5"


def test_the_libraries_buttons_say_what_they_do(client, analyst):
    client.force_login(analyst)
    region, ukrainian = Region.objects.create(code="N", name="Північ"), {"accept-language": "uk"}

    def buttons(address):
        page = client.get(address, headers=ukrainian).text
        return [" ".join(strip_tags(found).split()) for _, found in re.findall(r"<(a|button)\b(.*?)</\1>", page, re.S)]

    assert any(each.endswith("> Видалити") for each in buttons(f"/admin/branches/region/{region.pk}/change/"))
    assert any(each.endswith("Виконати") for each in buttons("/admin/branches/region/"))
