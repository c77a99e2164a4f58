import pytest

import estimation
from smoltweb.analyses import inputs
from smoltweb.analyses.models import Analysis, Run
from smoltweb.jobs.models import Job


@pytest.fixture
def ask(client, biologist, season):
    client.force_login(biologist)

    def ask(method="ratio", seed="", **options):
        form = {
            "method": method,
            "seed": seed,
            **{f"option-{name}": value for name, value in options.items()},
        }
        return client.post(f"/p/test-river/analyses/new/?season={season.pk}", form)

    return ask


def test_a_run_shows_progress_and_then_its_strata_and_the_test_for_pooling(trapped, ask, client, work):
    address = ask(strata="releases").url
    assert "Waiting to start" in client.get(f"{address}progress/").text
    work()
    assert client.get(f"{address}progress/").headers["HX-Refresh"] == "true"
    run = Run.objects.get()
    assert run.estimate == pytest.approx(3500)
    text = client.get(address).text
    assert "1 May to 2 May 2024" in text
    (pooling,) = (check for check in run.result["checks"] if check["code"] == "pooling")
    assert pooling["assumption"] in text


def test_the_options_reach_the_method(trapped, ask, work):
    ask("rawson", strata="season", interval="normal")
    work()
    assert Run.objects.get().estimate == pytest.approx(500 * (200 / 30 + 170 / 30**2))


def test_a_run_can_be_repeated_from_what_it_stored(trapped, ask, work, enter_check):
    ask(seed="7")
    work()
    enter_check(date="2024-05-05", coho=999)
    run = Run.objects.get()
    again = estimation.estimate("ratio", inputs.stored(run.snapshot), run.analysis.options, seed=7)
    assert again.to_dict() == run.result


@pytest.mark.parametrize(
    ("option", "typed"), [("lag_days", "-1"), ("strata", "fortnight"), ("species", "pike")]
)
def test_a_bad_option_is_named_beside_its_field_and_nothing_is_stored(trapped, ask, option, typed):
    response = ask(**{option: typed, "replicates": "1234"})
    assert list(response.context["form"].errors) == [f"option-{option}"]
    assert f'value="{typed}"' in response.text
    assert 'value="1234"' in response.text
    assert not Analysis.objects.exists()
    assert not Job.objects.exists()


def test_a_season_with_no_trials_is_refused_with_the_reason(ask, enter_check):
    enter_check(date="2024-05-01", coho=5)
    (messages,) = ask().context["form"].errors.values()
    assert "trial" in messages[0]
    assert not Analysis.objects.exists()


def test_new_data_mark_a_run_out_of_date_and_it_can_be_run_again(trapped, ask, client, work, enter_check):
    address = ask().url
    work()
    assert "Out of date" not in client.get(address).text
    enter_check(date="2024-05-05", coho=10)
    assert "Out of date" in client.get(address).text
    client.post(f"/p/test-river/analyses/{Analysis.objects.get().pk}/run/")
    work()
    assert [run.estimate for run in Run.objects.all()] == pytest.approx([3600, 3500])


def test_a_failed_run_shows_its_reason(trapped, ask, client, work):
    address = ask().url
    trapped.start = trapped.end
    trapped.save()
    work()
    job = Job.objects.get()
    assert (job.status, job.failure_code) == ("failed", "no_sets")
    assert job.failure in client.get(address).text


def test_a_cancelled_run_is_never_worked(trapped, ask, client, work):
    client.post(f"{ask().url}cancel/")
    work()
    assert (Job.objects.get().status, Run.objects.get().result) == ("cancelled", None)


@pytest.mark.parametrize(("who", "status"), [("crew", 403), ("manager", 403), ("outsider", 404)])
def test_only_a_biologist_or_admin_runs_analyses(trapped, ask, client, request, who, status):
    address = ask().url
    client.force_login(request.getfixturevalue(who))
    assert ask().status_code == status
    assert client.post(f"{address}cancel/").status_code == status
    assert Job.objects.get().status == "queued"
