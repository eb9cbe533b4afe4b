"""The files of a reproduction do not depend on its workers, and an error loses none."""

from pathlib import Path

from mcsim.core.errors import StoreError
from mcsim.reports import paper_tables

TABLES = "reproduce pons-2 kunst-3 pons-3 reps=2000"


def test_the_files_and_their_order_do_not_depend_on_jobs(cli):
    runs = {jobs: cli(f"{TABLES} jobs={jobs} out={jobs}x") for jobs in (1, 2)}
    assert runs[1][:2] == runs[2][:2]
    for jobs, (_, _, notes) in runs.items():
        written = [line.partition(":")[0] for line in notes.splitlines() if "written" in line]
        assert written == ["pons-2", "kunst-3", "pons-3"]
        page = Path(f"{jobs}x/report.html")
        page.write_bytes(page.read_bytes().replace(f"jobs={jobs} out={jobs}x".encode(), b""))
    one, two = ({p.name: p.read_bytes() for p in Path(f).glob("*.*")} for f in ("1x", "2x"))
    assert one == two and {"kunst-3.tex", "z-scores.png"} < one.keys()


def test_a_table_that_cannot_be_written_fails_the_command(cli, monkeypatch):
    def failing(reproduction, folder):
        raise StoreError("The disk is full.")

    monkeypatch.setattr(paper_tables, "write", failing)
    status, _, notes = cli("reproduce pons-2 jobs=2 out=o")
    assert status == 2 and "The disk is full." in notes
    assert not Path("o/report.html").exists()


def test_bad_data_for_one_table_loses_none_before_it(cli):
    Path("bad.csv").write_text("no numbers\n")
    status, _, notes = cli("reproduce pons-2 pons-5 data=bad.csv jobs=2 out=o")
    assert status == 2 and "bad.csv" in notes
    assert Path("o/pons-2.csv").is_file()
