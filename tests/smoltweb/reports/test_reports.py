import math
import zipfile
from datetime import date
from io import BytesIO

import pytest
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from fieldlog import writes
from fieldlog.entries import SummaryTableEntry
from fieldlog.models import Allowance, Program, Season
from smoltweb.analyses import runs
from smoltweb.analyses.models import Run
from smoltweb.charts import drawing
from smoltweb.publishing.signing import publish

PROGRAM = "/p/test-river"
AWKWARD = "=1+1 <b> #x $y$ Stó:lō"


@pytest.fixture
def client(client, manager):
    client.force_login(manager)
    return client


@pytest.fixture
def undrawn(monkeypatch):
    """Drawing is most of a report's time, so tests of its words draw each format once."""
    real, drawn = drawing.draw, {}
    monkeypatch.setattr(
        drawing,
        "draw",
        lambda chart, format: drawn.get(format) or drawn.setdefault(format, real(chart, format)),
    )


def reports(season):
    return f"{PROGRAM}/seasons/{season.pk}/reports/"


def body(response):
    assert response.status_code == 200
    return BytesIO(b"".join(response.streaming_content))


def pages(response):
    assert response["Content-Type"] == "application/pdf"
    return [" ".join(page.extract_text().split()) for page in PdfReader(body(response)).pages]


def sheets(response):
    book = CalamineWorkbook.from_filelike(body(response))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def records(sheet):
    return [dict(zip(sheet[3], row, strict=True)) for row in sheet[4:]]


def key_figure(book, label):
    """The value and its two limits."""
    at = [row[0] for row in book["Report"]].index(label)
    return [row[1] for row in book["Report"][at : at + 3]]


def test_the_page_the_pdf_the_workbook_and_the_api_give_the_same_numbers(client, trapped, finish, biologist):
    run = finish(trapped, "carlson")
    publish(run, biologist, "Checked against the field sheets.")
    api = client.get(f"/api/v1/runs/{run.pk}/").json()["result"]
    assert api["estimate"] == pytest.approx(300 * 101 / 21 + 200 * 101 / 11)

    # The interval's half-width is in the thousands, so figures are rounded to hundreds.
    assert 1000 <= (api["upper"] - api["lower"]) / 2 < 10_000
    interval = f"{round(api['lower'], -2):,.0f} to {round(api['upper'], -2):,.0f}"
    pdf = pages(client.get(reports(trapped) + "season.pdf"))
    for shown in (pdf[0], client.get(run.get_absolute_url()).text, client.get(reports(trapped)).text):
        assert "3,300" in shown
        assert interval in shown
    for words in ("biologist", "Checked against the field sheets.", str(run.pk), run.snapshot_id, "Carlson"):
        assert words in " ".join(pdf)
    assert "The method is “Carlson" in pdf[0]
    assert f"read its {len(api['warnings'])} caution" in pdf[0]
    for number, text in enumerate(pdf, 1):
        assert f"Page {number} of {len(pdf)}" in text
        assert "provisional" not in text.lower()

    book = sheets(client.get(reports(trapped) + "season.xlsx"))
    same = {"rel": 1e-14}  # a workbook holds 15 digits
    total = [api[name] for name in ("estimate", "lower", "upper")]
    assert key_figure(book, "Estimated passage (coho)") == pytest.approx(total, **same)
    assert [row["Passage"] for row in records(book["Strata"])] == pytest.approx(
        [300 * 101 / 21, 200 * 101 / 11, api["estimate"]], **same
    )
    *days, _ = records(book["Daily catch and passage"])
    assert [row["Trap day"] for row in days] == [date(2024, 5, day) for day in (1, 2, 3, 4)]
    for heading, name in (
        ("Passage (fish)", "passage"),
        ("To date (fish), upper 95% limit", "cumulative_upper"),
    ):
        assert [row[heading] for row in days] == pytest.approx([row[name] for row in api["daily"]], **same)


def test_an_unpublished_figure_is_waited_for_then_stamped_on_every_page_and_sheet(
    client, trapped, work, undrawn
):
    for address in (reports(trapped) + "season.pdf", f"{PROGRAM}/reports/years.pdf"):
        waiting = client.get(address, follow=True).text
        assert "being worked out" in waiting
        assert ".pdf" not in waiting
    work()
    assert "season.pdf" in client.get(reports(trapped)).text
    pdf = client.get(reports(trapped) + "season.pdf")
    assert "provisional" in pdf["Content-Disposition"]
    assert all("PROVISIONAL" in text for text in pages(pdf))
    book = sheets(client.get(reports(trapped) + "season.xlsx"))
    assert all(sheet[0][0].startswith("PROVISIONAL") for sheet in book.values())


def test_a_method_with_no_strata_is_reported_by_week(client, trapped, enter_check, finish, undrawn):
    for day in range(5, 16):
        enter_check(date=f"2024-05-{day:02}", coho=day)
    run = finish(trapped, "daily", effective_draws=100)
    *weeks, total = records(sheets(client.get(f"{run.get_absolute_url()}report.xlsx"))["Passage by week"])
    # 6 and 13 May 2024 were Mondays.
    assert [row["Counted (fish)"] for row in weeks] == [505, sum(range(6, 13)), 13 + 14 + 15]
    assert sum(row["Passage (fish)"] for row in weeks) == pytest.approx(run.estimate)
    assert total["To date (fish), lower 95% limit"] == pytest.approx(run.lower)


def test_a_published_report_stays_as_it_was_and_says_when_it_is_out_of_date(
    client, trapped, finish, biologist, enter_check, work, undrawn
):
    first = finish(trapped, "ratio")
    publish(first, biologist)
    before = sheets(client.get(reports(trapped) + "season.xlsx"))
    enter_check(date="2024-05-05", catch=[{"species": "coho", "count": 900, "dead": 9}])
    after = sheets(client.get(reports(trapped) + "season.xlsx"))
    assert before.keys() == after.keys()
    for name in before.keys() - {"Report"}:
        assert after[name][1:] == before[name][1:]
        assert after[name][0][0].startswith("Published, out of date")
    assert key_figure(after, "Estimated passage (coho)")[0] == 3500

    # The signed run knows nothing of 5 May.
    update = reports(trapped) + "update.xlsx?first=2024-05-01&last=2024-05-05"
    assert "being worked out" in client.get(update, follow=True).text
    work()
    latest = sheets(client.get(update))
    assert latest["Report"][0][0].startswith("PROVISIONAL")
    assert key_figure(latest, "Caught (fish)")[0] == 1400

    publish(finish(trapped, "ratio"), biologist)
    replaced = pages(client.get(f"{first.get_absolute_url()}report.pdf"))
    assert all("REPLACED" in text for text in replaced)


def test_a_period_has_the_interval_of_its_total_and_not_the_sum_of_its_days(
    client, trapped, finish, biologist, undrawn
):
    publish(finish(trapped, "rawson", interval="normal"), biologist)

    def rawson(u, m, M=100):
        return u * (M / m + (M - m) / m**2), u * (u + m) * M * (M - m) / m**3

    # 2 and 3 May lie in different strata, whose variances add (Rawson 1984, table 4).
    def expected(*strata):
        fish, variance = map(sum, zip(*strata, strict=True))
        return pytest.approx([fish + z * 1.959964 * math.sqrt(variance) for z in (0, -1, 1)])

    address = reports(trapped) + "update.{}?first=2024-05-02&last=2024-05-03"
    book = sheets(client.get(address.format("xlsx")))
    assert key_figure(book, "Passage in these dates (coho)") == expected(rawson(200, 20), rawson(150, 10))
    assert key_figure(book, "Season to date (coho)") == expected(rawson(300, 20), rawson(150, 10))
    assert [row["Counted (fish)"] for row in records(book["Daily catch and passage"])] == [200, 150, 350]
    assert [row["Turbidity (NTU)"] for row in records(book["River readings"])] == [12]
    # 2,675 ± 999, to the second figure of that half-width.
    assert "95% interval 1,680 to 3,670" in pages(client.get(address.format("pdf")))[0]


@pytest.mark.parametrize(
    ("dates", "complaint"),
    [
        ("first=2024-05-03&last=2024-05-02", "before the first"),
        ("first=2023-05-01&last=2023-05-02", "Choose dates in the season"),
        ("first=soon&last=2024-05-02", "valid date"),
    ],
)
def test_bad_dates_are_refused_beside_their_field(client, season, enter_check, dates, complaint):
    enter_check(date="2024-05-01", coho=5)
    response = client.get(f"{reports(season)}update.pdf?{dates}")
    assert response.status_code == 400
    assert complaint in response.text


def test_a_season_with_no_trial_reports_its_catch_outages_lengths_deaths_and_take(
    client, season, enter_check, undrawn
):
    measured = [{"species": "coho", "count": 1, "fork_length_mm": mm} for mm in (90, 101)]
    enter_check(date="2024-05-01", catch=[*measured, {"species": "coho", "count": 8, "dead": 2}])
    enter_check(date="2024-05-03", coho=30, catch=[{"species": "sculpin", "count": 10, "dead": 1}])
    Allowance.objects.create(season=season, species="coho", handled=50, killed=10)

    assert "There is no efficiency trial for coho" in pages(client.get(reports(season) + "season.pdf"))[0]
    book = sheets(client.get(reports(season) + "season.xlsx"))
    missed = records(book["Daily catch"])[1]
    assert (missed["Status"], missed["Counted (fish)"]) == ("Missed", "")
    assert missed["Filled in (fish)"] == pytest.approx(20)
    assert [(row["From"], row["Days"]) for row in records(book["Outages"])] == [(date(2024, 5, 2), 1)]
    assert [(row["Hours fished"], row["Hours lost"]) for row in records(book["Effort by trap"])] == [(48, 24)]
    assert [row["Mean (mm)"] for row in records(book["Fork length"])] == [95.5]
    assert [row["Mortality"] for row in records(book["Mortality by species"])] == [0.05, 0.1, 0.06]
    assert book["Permit take"][4] == ["coho", 40, 50, 2, 10, "80% or more"]
    idle = pages(client.get(reports(season) + "update.pdf?first=2024-06-01&last=2024-06-07"))
    assert "There was no trapping in these dates." in idle[0]


def test_with_nothing_to_report_a_download_leads_to_a_page_that_says_so(client, season, enter_check):
    assert "Nothing to report yet" in client.get(reports(season) + "season.pdf", follow=True).text
    assert "No year has an estimate yet" in client.get(f"{PROGRAM}/reports/years.xlsx", follow=True).text
    enter_check(date="2024-05-01", coho=5)
    assert (
        "Nothing to report yet" in client.get(reports(season) + "season.pdf?species=pike", follow=True).text
    )


def test_awkward_names_come_out_as_typed(client, season, site, enter_check, enter_release, finish, biologist):
    Program.objects.update(name=f"{AWKWARD} program", credit='<r>"]) #panic() \\ // *credit*</r>')
    site.name, season.name = f"{AWKWARD} site", f"{AWKWARD} season"
    site.save()
    season.save()
    enter_release(date="2024-05-01", species=AWKWARD, name="=1+1", group=f"_{AWKWARD}", recaptured=20)
    enter_check(date="2024-05-01", catch=[{"species": AWKWARD, "count": 100}])
    publish(finish(Season.objects.get(), "ratio"), biologist, f"{AWKWARD} note")

    pdf = " ".join(pages(client.get(reports(season) + "season.pdf")))
    for word in ("program", "site", "season", "note"):
        assert f"{AWKWARD} {word}" in pdf
    assert '<r>"]) #panic() \\ // *credit*</r>' in pdf
    assert pdf.count(f"_{AWKWARD}") == 2  # in the table of trials, and in its chart's legend

    workbook = body(client.get(reports(season) + "season.xlsx"))
    with zipfile.ZipFile(workbook) as parts:
        assert not any(b"<f>" in parts.read(name) for name in parts.namelist() if "worksheets/" in name)
    book = CalamineWorkbook.from_filelike(BytesIO(workbook.getvalue()))
    assert book.get_sheet_by_name("Efficiency trials").to_python()[4][1:3] == ["=1+1", f"_{AWKWARD}"]
    assert ["Source of the data", Program.objects.get().credit] in book.get_sheet_by_name(
        "Report"
    ).to_python()
    assert "=1+1 &lt;b&gt; #x $y$ Stó:lō site" in client.get(reports(season)).text


def test_the_report_across_years_compares_them(
    client, trapped, enter_check, enter_release, finish, biologist, undrawn
):
    earlier = Season.objects.create(
        program=trapped.program, name="2023", start=date(2023, 3, 1), end=date(2023, 7, 31)
    )
    enter_release(date="2023-05-01", recaptured=25)
    enter_check(date="2023-05-01", coho=700)
    for season in (earlier, trapped):
        publish(finish(season, "ratio"), biologist)
    rows = records(sheets(client.get(f"{PROGRAM}/reports/years.xlsx"))["Passage by year"])
    assert [(row["Year"], row["Status"], row["Passage (fish)"]) for row in rows] == [
        ("2023", "Published", 2800),
        ("2024", "Published", 3500),
    ]
    assert "25% above the estimate for 2023" in pages(client.get(f"{PROGRAM}/reports/years.pdf"))[0]

    header = ["stratum", "released", "recaptured", "unmarked"]
    entry = SummaryTableEntry.parse({"name": "Old", "header": header, "rows": [["1", "100", "10", "720"]]})
    table = writes.save(trapped.program, entry, writes.Author(biologist, "web")).record
    publish(finish(table, "ratio", confidence=0.9), biologist, year=1999, site="Bridge", species="coho")
    pdf = pages(client.get(f"{PROGRAM}/reports/years.pdf"))[0]
    assert "30% below the mean of the 2 earlier years" in pdf  # of 7,200 and 2,800
    assert "Confidence level" in pdf


def test_every_member_may_download_and_nobody_else(
    client, season, enter_check, crew, program_admin, outsider, undrawn
):
    enter_check(date="2024-05-01", coho=5)
    for member in (crew, program_admin):
        client.force_login(member)
        assert "Report" in sheets(client.get(reports(season) + "season.xlsx"))
    addresses = [reports(season) + name for name in ("", "season.pdf", "update.xlsx")]
    addresses += [f"{PROGRAM}/reports/", f"{PROGRAM}/reports/years.pdf"]
    client.force_login(outsider)
    for address in [*addresses, f"/p/other-river/seasons/{season.pk}/reports/season.pdf"]:
        assert client.get(address).status_code == 404
    client.logout()
    assert all(client.get(address).url.startswith("/login/") for address in addresses)


def test_a_runs_report_waits_on_its_page_and_stays_in_its_program(client, trapped, biologist, outsider, work):
    page = runs.ask(trapped, "ratio", {}, biologist).get_absolute_url()
    assert client.get(f"{page}report.pdf").url == page
    work()
    assert Run.objects.get().result
    assert f"{page}report.pdf" in client.get(page).text
    client.force_login(outsider)
    for address in (page, page.replace("test-river", "other-river")):
        assert client.get(f"{address}report.pdf").status_code == 404
