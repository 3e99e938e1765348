import json

import pytest

from bankquality.score import main


@pytest.fixture
def file(tmp_path):
    def write(content, name="figures.csv", encoding="utf-8"):
        (tmp_path / name).write_bytes(content.encode(encoding))
        return tmp_path / name

    return write


@pytest.fixture
def run(capsys):
    def command(*arguments, status=0):
        code = main(list(map(str, arguments)))
        printed = capsys.readouterr()
        assert code == status, printed.err
        return printed.err if status else printed.out

    return command


@pytest.fixture
def rate(run):
    return lambda *arguments: json.loads(run(*arguments, "--format", "json"))
