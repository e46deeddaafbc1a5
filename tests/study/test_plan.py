from hypothesis import given
from hypothesis import strategies as st

from degnet.study import batches, code
from degnet.study.files import Layout, write_json
from degnet.study.jobs import run_job


@given(st.dictionaries(st.text(max_size=4), st.floats(0.01, 1.5), max_size=40), st.floats(0.01, 1.5))
def test_a_new_name_disturbs_one_batch_at_most(weights, extra):
    before = batches.pack(weights)
    assert sorted(name for batch in before for name in batch) == sorted(weights)
    assert all(len(batch) == 1 or sum(weights[name] for name in batch) < 1.001 for batch in before)
    assert batches.pack(dict(reversed(weights.items()))) == before
    after = batches.pack(weights | {"newcomer": extra})
    assert len([batch for batch in before if batch not in after]) <= 1


def solve_jobs(made):
    return {name: job for name, job in made.jobs.items() if job["stage"] == "solve"}


def tiny(count, **more):
    return {"instances": {"generator": "random", "params": {"n": 8, "seed": {"from": 1, "to": count}}}, **more}


def test_tiny_runs_share_jobs_unless_told_not_to(plan):
    before = solve_jobs(plan(**tiny(500)))
    assert len(before) <= 8
    assert len(before.keys() - solve_jobs(plan(**tiny(501))).keys()) == 1
    assert len(solve_jobs(plan(**tiny(50, seeds=[0, 1], batch_size=1)))) == 100


def test_resources_grow_with_size_and_time_limit(plan):
    def asked(n, limit):
        made = plan(instances={"generator": "geometric", "params": {"n": n}}, time_limit=limit)
        (job,) = solve_jobs(made).values()
        return job["mem_mb"], job["runtime"]

    small, large, long = asked(50, 60), asked(100_000, 60), asked(50, 3600)
    assert small[0] < 2000 < 4000 < large[0] and long[0] > small[0]
    assert small[1] < 60 < long[1]


def test_methods_share_one_reduction(plan):
    methods = [{"method": method, "reduction": "terminal-to-group"} for method in ("exact", "approx")]
    made = plan(instances={"generator": "random"}, problems="terminal-steiner", methods=methods, batch_size=1)
    stages = sorted(job["stage"] for job in made.jobs.values())
    assert stages == ["collect", "import", "lift", "lift", "reduce", "solve", "solve", "verify", "verify"]


def test_a_file_of_an_option_is_an_input(here, plan):
    here.wheel("a.json")
    here.write("sites.csv", "id,max_degree\nhub,2\n")
    before = plan(instances="a.json", options={"nodes": "sites.csv"}).jobs
    here.write("sites.csv", "id,max_degree\nhub,3\n")
    assert not before.keys() & plan().jobs.keys()


def test_an_infeasible_run_is_solved_again_when_the_code_of_its_remedy_changes(here, plan, monkeypatch, capsys):
    here.write("star.csv", "source,target,cost\nhub,a,1\nhub,b,1\nhub,c,1\n")
    made = plan(instances="star.csv", options={"max_degree": [2, 3]}, problems="spanning-tree", methods="approx")
    layout, (route, _) = Layout(here.root), made.routes.values()
    write_json(layout.state / "invocation.json", {"retries": 0, "cache": None, "force": False})
    for stage in ("import", "solve"):
        write_json(layout.description(route.jobs[stage]), made.jobs[route.jobs[stage]])
        run_job(layout, route.jobs[stage], 1)
    capsys.readouterr()
    monkeypatch.setattr(code, "of_remedies", lambda: code.Code("edited", {}))
    run_job(layout, route.jobs["solve"], 1)
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert {(words[0], words[-1]) for words in lines} == {("solved", "infeasible"), ("reused", "optimal")}


def test_a_users_digest_follows_its_imports(here):
    here.write("mine/__init__.py", "")
    here.write("mine/main.py", "import yaml\ndef solve():\n    from . import helper\n")
    here.write("mine/helper.py", "import beside\n")

    def found():
        code.forget()
        return code.of_function(code.locate("mine.main:solve", [here.folder]), "degnet.study.stages.loading")

    here.write("beside.py", "")
    before = found()
    assert "pyyaml" in before.versions
    here.write("mine/unused.py", "x = 1")
    assert found() == before
    here.write("beside.py", "x = 1")
    assert found() != before


def test_a_function_that_calls_degnet_depends_on_its_solvers(here):
    here.write("wrapper.py", "import degnet\ndef best(instance):\n    return degnet.solve(instance)\n")
    code.forget()
    found = code.of_function(code.locate("wrapper.py:best", [here.folder]), "degnet.study.stages.loading")
    assert "pyscipopt" in found.versions
