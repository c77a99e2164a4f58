"""The embedded server is killed during an import."""

from tests.faults.installation import Installation, kill

# Enough that SQLite has begun to spill the unfinished transaction into its log.
DAYS = 3000


def test_an_import_is_all_or_nothing_and_is_finished_after_a_restart(tmp_path):
    site = Installation(tmp_path)
    log = site.data / "smoltweb.sqlite3-wal"
    with site.serving() as server:
        site.enter_trial()
        acknowledged = site.admin.listed("sets")
        site.close_gate("import-storing")
        upload, job = site.start_import("Killed", DAYS)
        site.held(job)
        assert site.admin.listed("sets") == acknowledged
        assert "no worker is alive" not in site.admin_page()
        kill(server)
    assert b"Imported from catch.csv" in log.read_bytes()

    # This start meets the files just as they were left.
    with site.serving():
        assert site.imported("Killed") == (0, 0, 0, 0, 0)
        assert site.admin.listed("sets") == acknowledged
        site.pass_the_silence(job)
        assert site.ended(job) == {"status": "done", "attempt": 2, "failure_code": "", "failure": ""}
        assert site.imported("Killed") == (1, DAYS, 2 * DAYS, 5 * DAYS, DAYS)
        assert "3,000 records added" in site.admin.page(upload).text
    assert site.sql("PRAGMA integrity_check") == [("ok",)]
