import csv
import io
import json
import subprocess
import sys

import openpyxl
import pytest

from bankquality.score import main
from tests.cases import case

DEA = "branch,name,staff,sold\n007,=1+1,2,2\nB,Львів,4,2\nC,Одеса,5,\nРазом,,11,4\n"
FIGURES = ("--inputs", "staff", "--outputs", "sold")
CHAIN = "Z6 ≥ Z7 > Z8 > Z4 ≥ Z5 ≥ Z12 > Z11 ≥ Z10 ≥ Z15 ≥ Z1 > Z3 > Z2 ≥ Z14 ≥ Z9 >> Z13"
IN_ORDER = " >> ".join(f"Z{number}" for number in range(1, 17))


def expected(name):
    with case(name).open() as file:
        return list(csv.DictReader(file))


def scores(rating, key="score"):
    return {row["branch"]: row[key] for row in rating["results"]}


def test_json_has_results_left_out_notes_and_further_tables(rate, file):
    rating = rate("dea", file(DEA), *FIGURES)
    assert [(row["branch"], row["name"], row["period"], row["score"]) for row in rating["results"]] == [
        ("007", "=1+1", None, 1),
        ("B", "Львів", None, pytest.approx(0.5)),
    ]
    assert [(row["branch"], row["name"]) for row in rating["left_out"]] == [("C", "Одеса")]
    assert "Skipped row 5: A total: “Разом”." in rating["notes"]
    assert rating["savings"][0]["saving"] == pytest.approx(2)


def test_a_long_csv_has_the_values_of_the_json_which_alone_has_steps(run, rate, file):
    lines = [f"B{number},{10 + number % 97},{5 + number % 89}" for number in range(2100)]
    path = file("\n".join(["branch,staff,sold", *lines]))
    results = rate("dea", path, *FIGURES)["results"]
    written = list(csv.DictReader(io.StringIO(run("dea", path, *FIGURES, "--format", "csv"))))
    assert [(row["branch"], float(row["score"]), float(row["targets.staff"])) for row in written] == [
        (row["branch"], row["score"], row["targets"]["staff"]) for row in results
    ]
    assert len(written) == 2100
    assert results[-1]["steps"]


def test_an_argument_that_is_not_unicode_is_still_written_as_json(rate, file):
    rating = rate("dea", file(DEA), *FIGURES, "--not-peer", "\udcff")
    assert "Named as not peers, but not among the branches: ?." in rating["notes"]


def test_a_plain_rating_imports_neither_the_other_methods_nor_what_it_does_not_use(file):
    code = "import sys; from bankquality.cli import main; main(); print(*sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", code, "score", "dea", file(DEA), *FIGURES])
    imported = set(printed.decode().split())
    assert "scoring.methods.dea" in imported
    assert not imported & {"django", "scipy", "xlsxwriter", "scoring.methods.sales"}


def test_the_table_is_in_words(run, file):
    lines = [" ".join(line.split()) for line in run("dea", file(DEA), *FIGURES).splitlines()]
    assert "B Львів 2 0.500 Inefficient 0" in lines
    assert "- C: Missing figures: sold." in lines


def test_progress_shows_on_a_terminal_only(file, capsys, monkeypatch):
    main(["dea", str(file(DEA)), *FIGURES])
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    main(["dea", str(file(DEA)), *FIGURES])
    assert "Rating   100%" in capsys.readouterr().err


def test_csv(run, file, tmp_path):
    rows = list(csv.DictReader(io.StringIO(run("dea", file(DEA), *FIGURES, "--format", "csv"))))
    assert [(row["branch"], row["name"], row["actual.staff"], row["peers"]) for row in rows] == [
        ("007", "'=1+1", "2", "007: 1"),
        ("B", "Львів", "4", "007: 1"),
    ]
    run("dea", file(DEA), *FIGURES, "--output", tmp_path / "out.csv", "--decimal-comma")
    assert "\nB;Львів;;2;0," in (tmp_path / "out.csv").read_text("utf-8-sig")


def test_xlsx(run, file, tmp_path):
    assert run("dea", file(DEA), *FIGURES, "--output", tmp_path / "out.xlsx") == ""
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert {"Results", "Details", "Left out", "Notes"} <= set(book.sheetnames)
    assert [(cell.value, cell.data_type) for cell in book["Results"][4][:4]] == [
        ("007", "s"),
        ("=1+1", "s"),
        (1, "n"),
        (1, "n"),
    ]


def test_flags_win_over_a_settings_file(rate, file):
    settings = file(
        'inputs = ["staff"]\r\noutputs = ["sold"]\r\nreturns = "vrs"\r\norientation = "output"', "s.toml", "utf-8-sig"
    )
    assert scores(rate("dea", file(DEA), "--settings", settings))["B"] == pytest.approx(1)
    assert scores(rate("dea", file(DEA), "--settings", settings, "--returns", "crs"))["B"] == pytest.approx(0.5)


def test_figures_may_be_called_by_their_names(rate, file):
    path = file("Відділення;Персонал;Прибуток, тис. грн\nA;2;200\nB;4;50\n")
    rating = rate("dea", path, "--inputs", "Employees", "--outputs", "Прибуток")
    assert (scores(rating), scores(rating, "quadrant")) == ({"A": 1, "B": pytest.approx(0.125)}, {"A": 1, "B": 4})


def test_a_bad_cell_in_a_column_that_is_not_needed_stops_nothing(rate, file):
    assert scores(rate("dea", file("branch,staff,sold,complaints\nA,1,1,many\n"), *FIGURES)) == {"A": 1}


def test_columns_and_rows_can_be_corrected_by_flags_or_a_profile(rate, file):
    path = file("who,heads,sold\n1,2,2\n2,4,2\n3,1,9\n")
    profile = file('skip = [3]\n[[columns]]\nheader = "heads"\nfigure = "staff"', "profile.toml")
    for flags in ("--column", "heads=staff", "--skip", "3"), ("--profile", profile):
        assert scores(rate("dea", path, *FIGURES, "--id", "who", *flags)) == {"1": 1, "2": pytest.approx(0.5)}


def test_a_question_names_the_flags_that_answer_it(run, rate, file):
    path = file("branch;staff;sold\nA;1;1,500\nB;1;3\n")
    assert "--decimal ,   a fraction, about 1.5" in run("dea", path, *FIGURES, status=1)
    assert scores(rate("dea", path, *FIGURES, "--decimal", ","))["A"] == pytest.approx(0.5)


QUARTERS = "branch,period,staff,sold\nA,2025Q1,2,2\nA,2025Q2,4,4\nB,2025Q1,2,1\nB,2025Q2,2,2\nC,2025Q2,1,1\n"


def test_every_period_is_rated_unless_one_is_asked_for(rate, file):
    assert [row["period"] for row in rate("dea", file(QUARTERS), *FIGURES)["results"]] == ["2025-Q1"] * 2 + [
        "2025-Q2"
    ] * 3
    assert scores(rate("dea", file(QUARTERS), *FIGURES, "--period", "1 кв. 2025")) == {"A": 1, "B": pytest.approx(0.5)}
    assert rate("dea", file(DEA), *FIGURES, "--period", "2025")["results"][0]["period"] == "2025"


def test_a_half_year_derives_from_its_quarters(rate, file):
    rating = rate("dea", file(QUARTERS), *FIGURES, "--period", "2025-H1")
    assert scores(rating, "actual") == {"A": {"staff": 3, "sold": 6}, "B": {"staff": 2, "sold": 3}}
    assert [row["branch"] for row in rating["left_out"]] == ["C"]


def test_a_date_that_closes_no_quarter_is_rated_without_a_period(rate, file):
    rating = rate("dea", file("Станом на 15.03.2025\n" + DEA), *FIGURES)
    assert scores(rating, "period") == {"007": None, "B": None}
    assert any("2025-03-15 closes no quarter" in note for note in rating["notes"])


@pytest.mark.parametrize(
    ("content", "flags", "cause"),
    [
        (
            DEA,
            ("--inputs", "stuff", "--outputs", "sold"),
            "No column holds: stuff.\n  The columns are: branch, name, staff, sold.",
        ),
        (DEA.replace("4,2", "4,two"), FIGURES, "figures.csv: row 3, column D: “two” is not a number."),
        (DEA, (*FIGURES, "--returns", "drs"), "returns"),
        (DEA, (*FIGURES, "--bootstrap", "many"), "bootstrap"),
        (DEA, (*FIGURES, "--id", "nope"), "There is no column “nope”"),
        (DEA, (*FIGURES, "--profile", "nbu2"), "There is no profile “nbu2”"),
        (DEA, (*FIGURES, "--settings", "absent.toml"), "Cannot read absent.toml"),
        (DEA, (*FIGURES, "--settings", "figures.csv"), "is not TOML"),
        (DEA, (*FIGURES, "--output", "figures.csv"), "would overwrite"),
        (DEA, (*FIGURES, "--output", "no/such/folder.csv"), "Cannot write"),
        (DEA, (*FIGURES, "--period", "May"), "“May” is not a period"),
        (DEA, ("--inputs", "name", "--outputs", "sold"), "cannot be those of figures: name"),
        (DEA, ("--rules", "tuned"), "unrecognized arguments"),
        (QUARTERS, (*FIGURES, "--period", "2024-Q1"), "nothing for 2024-Q1. It has: 2025-Q1, 2025-Q2."),
        ("branch,date,staff,sold\nA,15.01.2025,1,1\nA,15.02.2025,1,1\n", FIGURES, "Several dates fall within months"),
    ],
)
def test_bad_input_exits_with_its_cause(run, file, monkeypatch, content, flags, cause):
    monkeypatch.chdir(file(content).parent)
    assert cause in run("dea", "figures.csv", *flags, status=1)


def test_quality(rate, run, file):
    rows = [("1", "Київ", "Експерти", "1,5"), ("2", "КИЇВ ", "experts", "")]
    content = "Респондент;branch;audience;Вага;period;Expected;Perceived\n" + "".join(
        f"{';'.join(row)};1 кв. 2025;{IN_ORDER};{CHAIN}\n" for row in rows
    )
    [row] = rate("quality", file(content))["results"]
    assert (row["branch"], row["audience"], row["period"], row["respondents"]) == ("Київ", "experts", "2025-Q1", 2)
    assert (row["perceived"], row["expected"]) == (pytest.approx(0.311685, abs=1e-6), pytest.approx(0.502, abs=1e-3))
    assert "0.312" in run("quality", file(content))
    assert "row 2, column D: “heavy” is not a number" in run("quality", file(content.replace("1,5", "heavy")), status=1)
    doubtful = file(content.replace("1,5", "1,500"))
    assert "row 2, column D: “1,500” can be read in two ways" in run("quality", doubtful, status=1)
    assert run("quality", doubtful, "--decimal", ",") == run("quality", file(content))


def test_quality_leaves_out_the_answers_that_an_export_marks_as_excluded(rate, file):
    rating = rate(
        "quality", file(f"respondent,expected,perceived,excluded\n1,{CHAIN},{CHAIN},\n2,{IN_ORDER},{CHAIN},A test\n")
    )
    assert [(row["respondents"], row["gap"]) for row in rating["results"]] == [(1, 0)]
    assert "Skipped row 3: it is excluded." in rating["notes"]


def test_sales(rate, file):
    products = [
        "deposits_attracted",
        "loans_count",
        "pension_cards",
        "savings_accounts",
        "training_operations",
        "non_bank_products",
    ]
    header = ",".join(["branch", *products, *(f"{product}_plan" for product in products)])
    rating = rate("sales", file(f"{header}\nA,200,130,350,0,150,300{',100' * 6}\n"))
    assert scores(rating) == {"A": pytest.approx(0.488222, abs=1e-6)}


def test_dea_on_real_banks(rate):
    flags = "--inputs", "in_STEXP,in_FASUM,in_INPSUM", "--outputs", "out_LNSUM,out_DBSUM,out_INCSUM"
    known = {row["branch"]: float(row["crs_in"]) for row in expected("dea/banks-247.expected.csv")}
    assert scores(rate("dea", case("dea/banks-247.csv"), *flags)) == pytest.approx(known, abs=1e-6)


def test_kpi_with_the_market_spelled_another_way(rate, file):
    market = file(case("kpi/market.csv").read_text().replace("R", "r"), "market.csv")
    rating = rate("kpi", case("kpi/branches.csv"), "--market", market, "--scores-only")
    known = {(row["branch"], row["period"]): float(row["distance"]) for row in expected("kpi/quarters.expected.csv")}
    assert {(row["branch"], row["period"]): row["distance"] for row in rating["results"]} == pytest.approx(
        known, abs=1e-8
    )
    known = {row["branch"]: float(row["place_distance"]) for row in expected("kpi/annual.expected.csv")}
    assert {row["branch"]: row["place_distance"] for row in rating["annual"]} == pytest.approx(known, abs=1e-8)


def test_stability_of_every_bank_in_the_nbu_workbook(rate):
    rating = rate("stability", case("uploads/nbu-2020-01-01.xlsx"), "--profile", "nbu", "--scores-only")
    known = {row["bank"]: float(row["score"]) for row in expected("uploads/nbu-2020-01-01.expected.csv")}
    assert {row["bank"]: row["score"] for row in rating["results"]} == pytest.approx(known, abs=0.01)


def test_the_command_reads_standard_input_and_needs_no_django():
    script = "import sys; from bankquality.score import main; main(sys.argv[1:]); assert 'django.db' not in sys.modules"
    command = [sys.executable, "-c", script, "dea", "-", *FIGURES, "--format", "json"]
    done = subprocess.run(command, input=DEA.encode("cp1251"), capture_output=True, check=True)
    assert json.loads(done.stdout)["results"][1]["name"] == "Львів"


def test_a_file_that_rates_nobody_says_so_and_why(run, rate, file):
    answers = file("respondent,expected,perceived\n" + "".join(f"P{number:02},{CHAIN},\n" for number in range(13)))
    lines = run("quality", answers).splitlines()
    assert lines[2:5] == ["Nothing could be rated.", "", "Left out: 13 (--format json or xlsx names them all)"]
    assert lines[5].endswith("P11 and 1 more: An answer lacks the expected or the perceived chain.")
    assert len(rate("quality", answers)["left_out"]) == 13
