import irpbench
from irpbench.campaign.forecast import Forecast
from irpbench.campaign.task import Task
from irpbench.problem import Settings

PROBLEM = irpbench.load("H3low-1n5")


def task(limit, **more):
    return Task(PROBLEM, Settings(time_limit=limit), **more)


def test_runs_go_on_using_the_same_share_of_their_limits_and_never_more():
    tasks = [task(60)] * 5
    forecast = Forecast(tasks)
    assert forecast.seconds_left(0, slots=2) == 150
    forecast.finish(tasks[0])
    assert forecast.seconds_left(15, slots=2) == 60
    assert forecast.seconds_left(70, slots=2) == 120
    forecast.skip(tasks[1])
    assert forecast.seconds_left(15, slots=2) == 45


def test_a_long_first_run_says_nothing_against_the_short_ones_after_it():
    tasks = [task(900, expected_seconds=s) for s in (300, *[10] * 100)]
    forecast = Forecast(tasks)
    assert forecast.seconds_left(0, slots=1) == 1300
    forecast.finish(tasks[0])
    assert forecast.seconds_left(600, slots=1) == 2000
