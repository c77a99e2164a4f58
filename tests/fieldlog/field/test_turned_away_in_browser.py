from django.db import OperationalError
from playwright.sync_api import expect

from tests.fieldlog.field.phones import ALL_SENT, coho_counts

STATUSES_IN_QUEUE = """async () => {
  const { kept, reread } = await import("/static/js/field/storage.js");
  await reread();
  return kept.queue.map((row) => row.status);
}"""


def test_a_check_stays_waiting_through_413_429_and_503_and_is_then_stored(phone, settings, monkeypatch):
    def still_waits_after(status):
        with phone.page.expect_response(lambda answer: answer.status == status, timeout=60_000):
            phone.page.evaluate("import('/static/js/field/sync.js').then(({ send }) => send())")
        assert phone.page.evaluate(STATUSES_IN_QUEUE) == ["waiting"]
        expect(phone.page.locator(".shell-summary")).to_contain_text("1 record waiting")
        assert coho_counts() == [10]

    def no_database(*_):
        raise OperationalError

    usual, settings.DATA_UPLOAD_MAX_MEMORY_SIZE = settings.DATA_UPLOAD_MAX_MEMORY_SIZE, 100
    with monkeypatch.context() as patch:
        patch.setattr("fieldlog.field.views.receive", no_database)
        phone.check(11)
        still_waits_after(413)
        settings.DATA_UPLOAD_MAX_MEMORY_SIZE = usual
        still_waits_after(503)
        # Smoltweb sets no rate for a phone, but a proxy may.
        phone.context.route("**/sync/", lambda route: route.fulfill(status=429, body="Too Many Requests"))
        still_waits_after(429)
    phone.reconnect()
    phone.status_is(ALL_SENT)
    assert coho_counts() == [10, 11]
