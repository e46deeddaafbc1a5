import math

from degnet.engine.schedule import Budget, Step, follow
from degnet.model.run import Run


def _steps(run, offers):
    def improve(work):
        offers["paying"].append(work)
        run.offer([], run.upper - 1)
        return work

    def idle(work):
        offers["idle"].append(work)
        return work

    return [Step("paying", improve, 1.0, is_last_resort=True), Step("idle", idle, 1.0)]


def _offers(most):
    run, offers = Run(), {"paying": [], "idle": []}
    run.offer([], 1000.0)
    follow(_steps(run, offers), run, Budget(most), 1.0)
    return offers


def test_effort_grows_and_a_step_that_does_not_pay_gets_less():
    offers = _offers(1000)
    assert offers["paying"] == sorted(offers["paying"])
    assert [idle / paying for idle, paying in zip(offers["idle"], offers["paying"], strict=False)][:5] == [
        1,
        1 / 2,
        1 / 4,
        1 / 8,
        1 / 8,
    ]


def test_a_larger_budget_begins_with_the_same_rounds():
    short, long = _offers(100), _offers(10_000)
    assert all(long[name][: len(offers)] == offers != long[name] for name, offers in short.items())


def test_a_step_that_overruns_waits_until_its_offers_have_made_up_for_it():
    run, offers = Run(), []
    run.offer([], 1.0)
    clock = Step("clock", lambda work: offers.append("round") or 1.0, 1e9, is_last_resort=True)
    follow([clock, Step("long", lambda work: offers.append("long") or 1000.0, 1.0)], run, Budget(1500), 1.0)
    assert offers.count("long") == 2
    assert offers.count("round") > 10


def test_the_search_ends_soon_after_its_last_resort_has_not_fitted():
    def too_large(work):
        raise MemoryError

    run, rounds = Run(), []
    steps = [
        Step("the LP", too_large, 1.0, is_last_resort=True),
        Step("other", lambda work: rounds.append(0) or 1, 1.0),
    ]
    follow(steps, run, Budget(math.inf), 1.0)
    assert (run.skipped, len(rounds)) == (["the LP"], 3)
