import csv
import json
import shutil
from pathlib import Path

import pytest
from rkgrasp_report.table import Column, Table

from rkgrasp_core.cli import run

FROZEN = Path(__file__).parents[1] / "bench" / "frozen" / "runs-1.jsonl"
ODD_METHOD = "_<i>$x^$ & 東京"
ODD_INSTANCE = "=1+1</td><script>document.title='ran'</script>"


def write(folder, *records):
    (folder / "runs.jsonl").write_text("".join(json.dumps(each) + "\n" for each in records))


def report(folder, *flags):
    return run(["report", str(folder), "--output", str(folder / "report.html"), *map(str, flags)])


@pytest.fixture(scope="module")
def folder(tmp_path_factory, record):
    folder = tmp_path_factory.mktemp("study")
    instances = [ODD_INSTANCE, *"bcdefg"]
    write(
        folder,
        *(record("good", name, 100, 100, problem="../p") for name in instances),
        *(record(ODD_METHOD, name, 101 + n, 100, problem="../p") for n, name in enumerate(instances)),
        record(ODD_METHOD, "b", None, 100, seed=2, problem="../p", error="<img src=x> broke"),
    )
    assert report(folder, "--export", folder / "parts", "--figures", "pdf") == 0
    return folder


def test_the_page_in_a_browser(folder):
    browser_path = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if browser_path is None:
        pytest.skip("needs Chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=browser_path, args=["--disable-quic", "--disable-sync"]
        )
        page = browser.new_context(offline=True).new_page()
        page.set_default_timeout(120_000)
        requests, complaints = [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: complaints.append(message.text))
        page.goto((folder / "report.html").as_uri())

        assert [url for url in requests if not url.startswith("data:")] == [page.url]
        assert complaints == []
        assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 3
        assert page.locator("script, i").count() == 0
        cells = page.locator("#instances-table td").all_inner_texts()
        assert ODD_INSTANCE in cells and ODD_METHOD in cells
        assert page.locator(".matrix .better").all_inner_texts() == ["▲ 0.016"]  # 2 / 2⁷
        with page.expect_download() as download:
            page.locator("a[download='groups.csv']").click()
        assert Path(download.value.path()).read_bytes() == (folder / "parts" / "groups.csv").read_bytes()
        page.screenshot(path=folder / "wide.png", full_page=True)
        page.set_viewport_size({"width": 380, "height": 700})
        assert page.evaluate("document.documentElement.scrollWidth") <= 380
        browser.close()


def test_exports_stay_in_their_folder_and_hold_no_formula(folder):
    assert {path.name for path in folder.glob("**/*.pdf")} == {
        path.name for path in (folder / "parts").glob("*.pdf")
    }
    assert (folder / "parts" / "p-profile.pdf").read_bytes().startswith(b"%PDF")
    with (folder / "parts" / "instances.csv").open(encoding="utf-8") as file:
        row = list(csv.DictReader(file))[1]
    assert (row["instance"], row["method"], float(row["ARPD %"])) == ("'" + ODD_INSTANCE, ODD_METHOD, 1)


def test_latex():
    rows = [["a_b & \\c", -1.5], ["a_b & \\c", 1e-5], ["[d]", None]]
    assert Table("t", [Column("name"), Column("gap %", ".2f", marked=True)], rows).latex().splitlines() == [
        r"\begin{tabular}{lr}",
        r"\hline",
        r"name & gap \% \\",
        r"\hline",
        r"a\_b \& \textbackslash{}c & \textbf{$-$1.50} \\",
        r" & 1e-05 \\",
        r"\hline",
        r"{[}d{]} & -- \\",
        r"\hline",
        r"\end{tabular}",
    ]


def test_a_record_of_format_1_is_read_while_the_next_is_being_written(tmp_path):
    (tmp_path / "runs.jsonl").write_bytes(FROZEN.read_bytes() + b'{"format": 1, "id')
    assert report(tmp_path) == 0
    assert "<td>four.txt</td>" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_study_in_which_nothing_was_solved(tmp_path, record):
    write(tmp_path, record("a", "x", None, None, error="it broke"), record("b", "x", None, None))
    assert report(tmp_path) == 0
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<td>it broke</td>" in page
    assert ">nan<" not in page and ">inf<" not in page


@pytest.mark.parametrize(
    ("changes", "flags", "message"),
    [
        (None, [], "name the folder that rkgrasp bench wrote"),
        ([], [], "no finished run"),
        ([{"format": 2}], [], "line 1: this record has format 2"),
        ([{"seed": "one"}], [], "line 1: seed"),
        ([{"result": None}], [], "a result or an error"),
        ([{}, {}], [], "line 2: this run is recorded twice"),
        ([{}, {"seed": 2, "sha256": "0"}], [], "another instance of the same name"),
        ([{}], ["--figures", "gif"], "svg or pdf"),
        ([{}], ["--accuracy", "nan"], "--accuracy"),
        ([{}], ["--output", "runs.jsonl"], "never overwritten"),
        ([{}], ["--export", "runs.jsonl"], "cannot make the folder"),
    ],
)
def test_bad_input(changes, flags, message, tmp_path, record, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if changes is not None:
        write(tmp_path, *(record("a", "x", 1, 1) | change for change in changes))
    assert report(tmp_path, *flags) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "report.html").exists()
