"""Every browser test fails on a violation. These visit what no other does, and show that the policy bites."""

from playwright.sync_api import expect

from smoltweb.accounts import tokens
from smoltweb.analyses.models import PublicPage

expect.set_options(timeout=60_000)


def test_script_and_style_slipped_into_the_public_page_are_refused(page, program, manager, policy_violations):
    PublicPage.objects.create(program=program, opened_by=manager)
    page.goto("/public/test-river/")
    expect(page.get_by_role("heading", name="Test River")).to_be_visible()
    assert policy_violations == []
    for code, slip in {
        "inline script": "document.body.append(Object.assign(document.createElement('script'), {text: 'ran = 1'}))",
        "inline style": "document.body.setAttribute('style', 'display: none')",
    }.items():
        with page.expect_console_message(lambda message, code=code: code in message.text):
            page.evaluate(slip)
    assert page.evaluate("[typeof ran, getComputedStyle(document.body).display == 'none']") == [
        "undefined",
        False,
    ]
    assert len(policy_violations) == 2
    policy_violations.clear()


def test_a_route_can_be_tried_from_the_api_docs(page, manager):
    page.goto("/api/v1/docs/")
    page.get_by_role("button", name="Authorize", exact=True).click(timeout=90_000)
    bearer = page.locator(".auth-container", has_text="bearerAuth")
    bearer.get_by_role("textbox").fill(tokens.issue(manager, "Docs"))
    bearer.get_by_role("button", name="Apply credentials").click()
    bearer.get_by_role("button", name="Close").click()
    route = page.locator("#operations-programs-programs_list")
    route.locator(".opblock-summary-control").click()
    route.get_by_role("button", name="Try it out").click()
    route.get_by_role("button", name="Execute").click()
    expect(route.locator(".live-responses-table")).to_contain_text("Test River")
