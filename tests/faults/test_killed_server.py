"""The embedded server is killed during an import."""

from tests.faults.installation import Installation, kill

# Enough that SQLite has begun to spill the unfinished transaction into its log.
DAYS = 3000


def ends_in_mid_transaction(log):
    """By SQLite's file format: the last frame with the header's salt is not a commit."""
    frame_size = 24 + int.from_bytes(log[8:12])
    frames = [log[at : at + 24] for at in range(32, len(log), frame_size)]
    return [frame for frame in frames if frame[8:16] == log[16:24]][-1][4:8] == bytes(4)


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
    assert ends_in_mid_transaction(log.read_bytes())

    # This start meets the files just as they were left.
    with site.serving():
        assert site.imported("Killed") == (0, 0, 0, 0, 0)
        assert site.admin.listed("sets") == acknowledged
        site.pass_the_silence(job)
        assert site.ended(job) == {"status": "done", "attempt": 2, "failure_code": "", "failure": ""}
        assert site.imported("Killed") == (1, DAYS, 2 * DAYS, 5 * DAYS, DAYS)
        assert "3,000 records added" in site.admin.page(upload).text
    assert site.sql("PRAGMA integrity_check") == [("ok",)]
