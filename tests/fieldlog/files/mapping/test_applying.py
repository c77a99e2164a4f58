import json
from datetime import UTC, datetime
from pathlib import Path

import pytest

from fieldlog.files import FileProblems
from fieldlog.files.importing import import_season
from fieldlog.files.mapping import fits, read_mapping, suggest
from fieldlog.files.mapping.meanings import MEANINGS
from fieldlog.files.options import ReadOptions
from fieldlog.files.sources import raw_sheets, read_files
from fieldlog.models import AdultSample, CatchLine, Reading, Release, TrapSet
from fieldlog.writes import Author
from tests.mapped_files import AGENCY, HOBO, USGS, encoded

DOCS = Path(__file__).parents[4] / "docs"


def suggested(files):
    return suggest(raw_sheets(encoded(files)))


def column(mapping, heading):
    return next(c for table in mapping["tables"] for c in table["columns"] if c["heading"] == heading)


def agency_mapping():
    mapping = suggested(AGENCY)
    column(mapping, "release_flow")["unit"] = "cfs"
    return mapping


@pytest.fixture
def store(program):
    def store(files, mapping=None):
        season = read_files(encoded(files), ReadOptions(mapping=mapping or suggested(files)))
        return import_season(season, program, Author(None, "import"))

    return store


def problems(store, files, mapping=None):
    with pytest.raises(FileProblems) as refusal:
        store(files, mapping)
    assert not TrapSet.objects.exists()
    return refusal.value.problems


def periods():
    return [(f"{one.start:%d %H:%M}", f"{one.end:%d %H:%M}") for one in TrapSet.objects.order_by("end")]


def test_four_tables_are_joined_with_only_a_unit_to_add_to_the_suggestion(store):
    imported = store(AGENCY, agency_mapping())
    assert (list(imported.fish.values()), imported.released, imported.recaptured) == ([13], 100, 9)
    assert imported.created["traps"] == ["Lower Mill Creek"]
    first = TrapSet.objects.order_by("end").first()
    assert first.mean_cone_rpm == 1.5  # 40 seconds a turn
    assert CatchLine.objects.filter(trap_set=first, fork_length_mm=35).count() == 2
    assert set(Reading.objects.values_list("variable", "value", "unit")) == {
        ("turbidity", 3, "ntu"),
        ("turbidity", 2.5, "ntu"),
        ("water_temp", 50, "f"),
        ("discharge", 300, "cfs"),
    }
    assert any("weather" in note.message for note in imported.notes)
    assert store(AGENCY, agency_mapping()).added == 0


def test_oddities_come_in_with_their_fish_and_a_flag(store):
    store(AGENCY, agency_mapping())
    sets = list(TrapSet.objects.order_by("end"))
    assert [one.status for one in sets] == ["fished", "fished", "stopped", "fished", "stopped", "not_fished"]
    words = ["", "before the previous check", "not fishing, yet has fish", "No start time", "partial", ""]
    for one, expected in zip(sets, words, strict=True):
        assert expected in one.flag if expected else not one.flag
    assert periods()[:4] == [
        ("01 09:00", "02 08:10"),
        ("02 08:10", "03 08:30"),
        ("03 08:30", "04 08:00"),
        ("04 08:00", "05 09:00"),
    ]


def test_a_unit_that_nothing_settles_is_asked_for(store):
    (problem,) = problems(store, AGENCY)
    assert (problem.file, problem.column) == ("let go.csv", "release_flow")
    assert "cms or cfs" in problem.message


@pytest.mark.parametrize(
    ("file", "old", "new", "row", "heading", "words"),
    [
        ("fish.csv", "spring", "summer", 6, "run", "has not seen “summer”"),
        ("fish.csv", "smolt,3", "smolt,three", 6, "count", "“three”"),
        ("fish.csv", "smolt,3", "smolt,-3", 6, "count", "negative"),
        ("fish.csv", "3,80", "3,-80", 6, "fork_length", "more than 0"),
        ("effort.csv", "20,NA,1,1", "20,NA,2,1", 6, "trap_fishing", "has not seen “2”"),
        ("effort.csv", "LMC,2024-05-07", "LMC,2024-05-37", 7, "sample_date", "2024-05-37"),
        ("came back.csv", "M1,2024-05-03", "M2,2024-05-03", 3, "release_id", "“M2”"),
        ("fish.csv", "river,", "stream,", None, "stream", "has not seen this column"),
        ("fish.csv", ",count,", ",n,", None, None, "lacks: count"),
    ],
)
def test_a_problem_names_the_users_own_file_row_and_column(store, file, old, new, row, heading, words):
    (problem,) = problems(store, AGENCY | {file: AGENCY[file].replace(old, new)}, agency_mapping())
    assert (problem.file, problem.row, problem.column) == (file, row, heading)
    assert words in problem.message


@pytest.mark.parametrize("absent", ["fish.csv", "effort.csv", "came back.csv"])
def test_a_missing_table_that_would_change_the_counts_is_a_problem(store, absent):
    (problem,) = problems(store, {k: v for k, v in AGENCY.items() if k != absent}, agency_mapping())
    assert absent in problem.message


def test_tables_are_found_by_their_columns_whatever_the_files_are_called():
    renamed = {f"{at}.csv": text.upper() for at, text in enumerate(AGENCY.values())}
    assert fits(agency_mapping(), raw_sheets(encoded(renamed)))
    assert not fits(agency_mapping(), raw_sheets(encoded({"fish.csv": "trap,date,count\nA,2024-05-01,3"})))


def test_catch_is_joined_by_visit_id_when_a_day_has_two_checks(store):
    store(
        {
            "visits.csv": "VisitID,Trap,Date,Time,Status\n1,A,2024-05-01,06:00,ok\n2,A,2024-05-01,18:00,ok",
            "fish.csv": "VisitID,Species,FL (cm)\n1,coho,9.5\n1,coho,9.5\n2,coho,10",
        }
    )
    lines = CatchLine.objects.order_by("trap_set__end")
    assert [(one.trap_set.end.hour, one.count, one.fork_length_mm) for one in lines] == [
        (6, 1, 95),
        (6, 1, 95),
        (18, 1, 100),
    ]
    assert periods()[1] == ("01 06:00", "01 18:00")


WIDE = {
    "daily.csv": "Trap,Date,Coho,Chinook,Total\nA,2024-05-02,10,0,10\nA,2024-05-03,4,1,5",
    "trials.csv": "Trap,Date,Species,Number released,Day 1,Day 2,Recaptured\nA,2024-05-01,coho,50,6,1,7",
}


def test_a_column_for_each_species_and_each_day_after_release_counts_no_fish_twice(store):
    imported = store(WIDE)
    assert (imported.fish, imported.recaptured) == ({"chinook": 1, "coho": 14}, 7)
    recaptures = CatchLine.objects.exclude(release=None).values_list("trap_set__date__day", "count")
    assert sorted(recaptures) == [(2, 6), (3, 1)]


def test_recaptures_with_no_catch_become_the_releases_total(store):
    store({"trials.csv": WIDE["trials.csv"]})
    assert Release.objects.get().recaptured == 7


def test_a_filter_skips_rows_with_a_note_and_refuses_a_value_it_has_not_seen(store):
    files = {"f.csv": "Kind,Date,Count\nreal,2024-05-01,4\ndrill,2024-05-01,90"}
    mapping = suggested(files)
    mapping["tables"][0]["constants"] = {"trap": "A", "species": "coho"}
    column(mapping, "Kind").update(means="filter", values={"real": "keep", "drill": None})
    (problem,) = problems(store, {"f.csv": files["f.csv"] + "\nother,2024-05-02,1"}, mapping)
    assert "“other”" in problem.message
    imported = store(files, mapping)
    assert imported.fish == {"coho": 4}
    assert any("“drill” here: 1" in note.message for note in imported.notes)


def test_adults_are_mapped(store, season):
    files = {"a.csv": "Date,Species,Marked adults,Unmarked adults,Smolt year\n2025-08-01,coho,3,40,2024"}
    store(files)
    assert AdultSample.objects.values_list("season", "marked", "unmarked").get() == (season.pk, 3, 40)


def readings():
    return sorted(Reading.objects.values_list("variable", "time", "value", "unit"))


def test_a_usgs_download_needs_only_its_trap_even_in_the_hour_that_repeats(store, trap):
    files = {"gauge.txt": USGS}
    mapping = suggested(files)
    assert "Name the trap" in problems(store, files, mapping)[0].message
    column(mapping, "site_no")["values"] = {"00000001": trap.name}
    imported = store(files, mapping)
    assert readings() == [
        ("discharge", datetime(2024, 11, 3, 9, 30, tzinfo=UTC), 410, "cfs"),
        ("gauge", datetime(2024, 11, 3, 9, 30, tzinfo=UTC), 2.51, "ft"),
        ("gauge", datetime(2024, 11, 3, 10, 30, tzinfo=UTC), 2.49, "ft"),
    ]
    assert any("Ice" in note.message for note in imported.notes)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        # The logger keeps standard time, while the site is on summer time (UTC-8).
        (HOBO, [("water_temp", 20, 41.5, "f"), ("water_temp", 22, 42.25, "f")]),
        ("time,value\n2024-05-13 11:00,7\n2024-05-13 12:00,8", [("value", 19, 7, ""), ("value", 20, 8, "")]),
        (
            "Zeit;Stage (m)\n13.05.2024 11:00;0,75\n13.05.2024 12:00;1,5",
            [("gauge", 19, 0.75, "m"), ("gauge", 20, 1.5, "m")],
        ),
    ],
)
def test_a_logger_file_needs_only_its_trap(store, trap, text, expected):
    mapping = suggested({"logger.csv": text})
    mapping["tables"][0]["constants"] = {"trap": trap.name}
    store({"logger.csv": text}, mapping)
    assert [(name, time.hour, value, unit) for name, time, value, unit in readings()] == expected


def test_a_date_that_could_be_two_is_asked_about_unless_the_mapping_says(store):
    files = {"f.csv": "Trap,Day,Species,Count\nA,3/4/2024,coho,1"}
    assert problems(store, files)[0].choice.option == "date_order"
    store(files, suggested(files) | {"date_order": "dmy"})
    assert TrapSet.objects.get().date.month == 4


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"\xff{", "not JSON"),
        (b"[]", "not a mapping"),
        (b'{"format": "smoltweb-mapping", "version": 2}', "Upgrade"),
        (b'{"format": "smoltweb-mapping", "version": 1, "tables": [{"holds": "catch"}]}', "tables.0.columns"),
        (json.dumps(suggested(AGENCY)).encode(), "Choose its unit"),
    ],
    ids=range(5),
)
def test_a_file_that_is_no_usable_mapping_is_refused_with_the_cause(data, words):
    with pytest.raises(FileProblems, match=words):
        read_mapping(data, "m.json")


def test_the_manual_names_every_meaning_and_its_examples_are_valid():
    manual = (DOCS / "files" / "mapping.md").read_text(encoding="utf-8")
    assert [means for means in MEANINGS if f"`{means}`" not in manual] == []
    assert read_mapping(manual.split("```json")[1].split("```")[0].encode(), "manual")["tables"]
    example = read_mapping((DOCS / "examples" / "battle-creek-mapping.json").read_bytes(), "example")
    assert {table["holds"] for table in example["tables"]} == {"catch", "visits", "releases", "recaptures"}


def test_three_decimals_after_a_comma_stay_decimals(program, trap):
    files = encoded({"l.csv": "time;Stage (m);Air temp\n2024-05-13 11:00;1,234;9,5"})
    mapping = suggest(raw_sheets(files))
    mapping["tables"][0]["constants"] = {"trap": trap.name}
    import_season(
        read_files(files, ReadOptions(decimal=",", mapping=mapping)), program, Author(None, "import")
    )
    assert [(name, value) for name, _, value, _ in readings()] == [("air_temp", 9.5), ("gauge", 1.234)]


@pytest.mark.parametrize("name", ["time", "trap", "flag", "turbidity"])
def test_a_reading_of_ones_own_cannot_pass_for_another_column(store, name):
    files = {"l.csv": "Trap,time,value\nA,2024-05-13 11:00,7"}
    mapping = suggested(files)
    column(mapping, "value")["name"] = name
    assert "Call it something else" in problems(store, files, mapping)[0].message
