"""Starting and stopping, releases, adult samples and corrections, from the crew's taps to the database."""

from datetime import date

from playwright.sync_api import expect

from fieldlog.models import AdultSample, CatchLine, Release, Trap, TrapSet
from tests.fieldlog.field.phones import (
    ago,
    counter,
    follow,
    save,
    tap,
    type_lines,
)


def test_a_trap_is_started_stopped_started_and_found_stopped(enter_check, open_phone):
    enter_check(start=ago(9000), end=ago(8990), coho=5)
    phone = open_phone()
    times = [ago(hours) for hours in (40, 30, 20, 10, 1)]

    def at(moment, link):
        phone.clock.set_fixed_time(moment)
        follow(phone, link)

    at(times[0], "Start Left bank")
    save(phone)
    at(times[1], "Stop Left bank")
    tap(counter(phone, "Coho"), "+1")
    save(phone)
    expect(phone.get_by_role("article")).to_contain_text("Stopped")
    at(times[2], "Start Left bank")
    save(phone)
    at(times[3], "Check Left bank")
    phone.get_by_label("Had stopped").check()
    tap(counter(phone, "Coho"), "+1")
    save(phone)
    at(times[4], "Check Left bank")
    phone.get_by_label("Not counted").check()
    save(phone)

    assert list(TrapSet.objects.order_by("end").values_list("start", "end", "status", "left_fishing"))[
        1:
    ] == [
        (times[0], times[0], "not_fished", True),
        (times[0], times[1], "fished", False),
        (times[1], times[2], "not_fished", True),
        (times[2], times[3], "stopped", True),
        (times[3], times[4], "uncounted", True),
    ]


def test_a_queued_release_is_offered_as_a_recapture(busy_check, open_phone):
    phone = open_phone()
    phone.context.set_offline(True)
    phone.clock.set_fixed_time(ago(9))
    follow(phone, "Release Left bank")
    phone.get_by_label("Mark", exact=True).fill("UC")
    phone.get_by_label("Released alive").fill("9")
    tap(phone, "Measure")
    type_lines(phone, 84, 90)
    tap(phone, "Done")
    tap(phone, "Save release")
    phone.get_by_role("heading", name="Today").wait_for()
    phone.clock.set_fixed_time(ago(0))
    follow(phone, "Check Left bank")
    recaptures = counter(phone, "Recapture UC, coho")
    tap(recaptures, "+10")
    expect(recaptures).to_contain_text("10 recaptures from only 9 fish")
    phone.get_by_role("button", name="Undo").tap()
    tap(recaptures, "+1")
    tap(recaptures, "Measure")
    type_lines(phone, 84)
    tap(phone, "Done")
    phone.context.set_offline(False)
    save(phone)
    expect(phone.get_by_role("link", name="Left bank: 2 fish (2 recaptured)")).to_be_visible()

    release = Release.objects.get()
    assert (release.species, release.mark, release.released, release.fork_lengths_mm) == (
        "coho",
        "UC",
        9,
        [84, 90],
    )
    assert list(release.recaptures.order_by("pk").values_list("count", "fork_length_mm")) == [
        (1, 84),
        (1, None),
    ]
    expect(phone.get_by_role("list", name="Open releases")).to_contain_text("2 recaptured")


def test_of_two_open_releases_with_one_mark_the_latest_is_offered_and_the_person_decides(
    busy_check, enter_release, open_phone
):
    earlier, later = (enter_release(released_at=ago(hours)) for hours in (50, 9))
    phone = open_phone()
    follow(phone, "Check Left bank")
    which = phone.get_by_label("Open releases share this mark")
    expect(which).to_have_value(str(later.id))
    tap(counter(phone, "Recapture UC, coho"), "+1")
    which.select_option(str(earlier.id))
    save(phone, "Save anyway")

    assert CatchLine.objects.get(mark="UC").release == earlier


def test_an_adult_sample_is_tallied(trap, season, open_phone):
    phone = open_phone()
    follow(phone, "Adult sample")
    phone.get_by_label("Left as smolts in").select_option(label="2024")
    phone.get_by_label("Date").fill("2025-09-20")
    phone.get_by_label("Species").fill("coho")
    tap(counter(phone, "Marked adults"), "+1")
    phone.get_by_label("Unmarked", exact=True).fill("41")
    save(phone)

    assert list(AdultSample.objects.values_list("season", "date", "species", "marked", "unmarked")) == [
        (season.pk, date(2025, 9, 20), "coho", 1, 41)
    ]


def test_a_correction_changes_only_what_was_corrected(enter_check, open_phone):
    check = enter_check(
        date="2024-05-01",
        gear_share=0.75,
        catch_share=1 / 3,
        cone_rpm=[2, 3, 4, 5],
        readings=[{"variable": "water_temp", "value": 45, "unit": "f", "qualifier": "<="}],
        catch=[
            {"species": "coho", "count": 20, "notes": "Bucket one"},
            {"species": "coho", "count": 4, "fork_length_mm": 90, "scale_loss_percent": 5, "age": "1"},
            {"species": "chum", "count": 0},
            {"species": "coho", "count": 7, "dead": 2, "estimated": True},
        ],
    )
    expected = check.entry().document()
    expected["catch"][0]["count"] = 21
    phone = open_phone()
    phone.get_by_text("Earlier records").tap()
    follow(phone, "Left bank: 31 fish")
    tap(counter(phone, "Coho").first, "+1")
    save(phone)

    assert TrapSet.objects.get().entry().document() == expected


def test_a_refused_check_shows_the_servers_words_beside_its_field(busy_check, enter_check, open_phone):
    phone = open_phone()
    phone.context.set_offline(True)
    follow(phone, "Check Left bank")
    tap(counter(phone, "Coho"), "+10")
    tap(phone, "Save 10 fish")
    enter_check(start=busy_check.end, end=ago(5), coho=1)
    phone.context.set_offline(False)
    follow(phone, "Refused")

    expect(phone.locator(".times")).to_contain_text("The server said: This overlaps the set of Left bank")
    expect(phone.locator(".notice.error:visible")).to_have_count(1)
    phone.get_by_label("Fishing since").fill(f"{busy_check.trap.site.clock.local(ago(3)):%Y-%m-%dT%H:%M}")
    expect(phone.locator(".notice.error:visible")).to_have_count(0)


def test_today_marks_an_overdue_trap_and_hides_those_that_are_not_mine(site, enter_check, open_phone):
    enter_check(start=ago(100), end=ago(90), coho=5)
    Trap.objects.create(program=site.program, site=site, name="Right bank", gear="screw")
    phone = open_phone()
    expect(phone.get_by_role("article")).to_contain_text(["Overdue", "Not started"])
    tap(phone, "My traps")
    phone.get_by_role("checkbox", name="Right bank").uncheck()
    tap(phone, "Show these")
    expect(phone.get_by_role("article")).to_have_count(1)
    phone.reload()
    expect(phone.get_by_role("article")).to_contain_text("Left bank")


def test_a_fence_last_checked_decades_ago_is_not_overdue_has_no_cone_and_takes_a_check(
    trap, enter_check, open_phone
):
    Trap.objects.update(gear="fence")
    enter_check(date="1997-06-01", coho=5)
    phone = open_phone()
    expect(phone.get_by_role("article")).to_contain_text("Not started")
    follow(phone, "Check Left bank")
    assert "cone" not in phone.locator(".sheet").inner_text().lower()
    phone.get_by_label("Fishing since").fill(f"{trap.site.clock.local(ago(12)):%Y-%m-%dT%H:%M}")
    phone.get_by_label("Heavy").check()
    tap(counter(phone, "Coho"), "+10")
    save(phone)

    check = TrapSet.objects.latest("end")
    assert (check.catch.get().count, check.debris) == (10, "heavy")


def test_a_usual_species_with_no_line_is_queried_below_the_counters(enter_check, open_phone):
    for hours in (48, 36, 24):
        enter_check(start=ago(hours), end=ago(hours - 12), coho=300)
    phone = open_phone()
    follow(phone, "Check Left bank")

    expect(phone.locator("#about-catch")).to_contain_text("0 coho is far below")
