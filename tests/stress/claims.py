"""Every claim that degnet makes about one drawn case, held against the plain model."""

import json
import tempfile
from contextlib import ExitStack
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from unittest import mock

import degnet
from tests.stress import plain
from tests.stress.blindfold import blindfolded

TIME_LIMIT = 5
# The method, its options, and whether its local searches are kept from the optimum.
RUNS = (
    ("exact", {}, False),
    ("exact", {}, True),
    ("exact", {"reduction_tests": False}, True),
    ("heuristic", {}, False),
    ("approx", {}, False),
)
_LISTING = ("graphs.candidates", "explain.structure", "solvers.steiner.solve")
_SAVINGS_UP_TO = 9  # nodes


def check(case, seed, timed=False):
    """Fail an assertion on any false claim. Return the names of what stayed open, which is no fault."""
    instance, best = read(case), plain.optimum(case)
    least = None if best is None else plain.value(case, best)
    left, remedies = [], []
    for method, options, blind in RUNS:
        try:
            with ExitStack() as stack:
                if blind and least is not None:
                    stack.enter_context(blindfolded(float(least), seed % 2))
                if blind and seed % 3:  # the LP waits, as on a large graph
                    stack.enter_context(mock.patch("degnet.solvers.steiner.proofs._LATEST", 20_000))
                if blind and seed % 5 < 2:  # and first-order steps come before it
                    stack.enter_context(mock.patch("degnet.solvers.hops.solve._STEPS_WORK", 0))
                for module in _LISTING if case.points and seed % 4 else ():  # as if the sites were too many to list
                    stack.enter_context(mock.patch(f"degnet.{module}.LISTED_UP_TO", 7))
                result = degnet.solve(instance, method=method, time_limit=TIME_LIMIT, seed=seed, **options)
        except degnet.InputError:
            assert method == "approx" and _beyond_the_theorems(case)
            continue
        try:
            assert not timed or result.seconds < 1.1 * TIME_LIMIT + 2, "it ran past its time limit"
            _check_result(case, result, least)
            verdict = degnet.verify(instance, json.loads(json.dumps(result.to_dict())))
            assert verdict, verdict.reason
            assert least is None or _at_most(case, verdict.certified_bound or 0, least), "a false certified bound"
            if result.reason and result.reason not in remedies:
                remedies.append(result.reason)
                _check_remedy(case, result.reason)
        except AssertionError as error:
            raise AssertionError(f"{method} {options}{', blindfolded' * blind}: {error}") from error
        if result.seconds >= TIME_LIMIT or (method == "exact" and result.status not in ("optimal", "infeasible")):
            left.append(f"{method}{', blindfolded' * blind}: {result.status} after {result.seconds:.1f} s")
    if least is not None and case.limits and case.n <= _SAVINGS_UP_TO and seed % 5 == 0:
        _check_savings(case, instance, least)
    return left


def read(case):
    """The case as a user would hand it over."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "case.json")
        path.write_text(json.dumps(case.to_json()))
        return degnet.read(path, penalty=case.penalty if case.as_function else None)


def _beyond_the_theorems(case):
    fixed = any(link.fixed for link in case.links) and case.problem not in ("spanning-tree", "two-connected")
    is_plain = case.problem == "k-connected" and (case.requirement, case.disjoint) == (2, "nodes")
    apart = case.disjoint == "nodes" and max([case.requirement or 0, *(pair.requirement for pair in case.pairs)]) > 1
    return not is_plain and (fixed or apart or case.prizes or case.diameter is not None or case.max_hops is not None)


def _tolerance(case):
    """What docs/results.md promises: finer if all amounts are multiples of a millionth."""
    amounts = [link.cost for link in case.links] + [pair.penalty for pair in case.pairs] + [*case.prizes.values()]
    amounts += [*case.port_costs.values(), *([case.cap] if case.cap else [])]
    stepped = not case.as_function and all(round(amount.value, 6) == amount.value for amount in amounts)
    return Fraction(101, 10**14 if stepped else 10**12)


def _at_most(case, claimed, true):
    return Fraction(claimed) <= true * (1 + _tolerance(case))


def _check_result(case, result, least):
    assert result.status != "infeasible" or least is None, f"called infeasible, but {float(least or 0)} exists"
    if least is not None and result.lower_bound is not None:
        assert _at_most(case, result.lower_bound, least), f"the bound {result.lower_bound} is above {float(least)}"
    if result.objective is None:
        return
    found = plain.value(case, _design(case, result), limits=result.status != "relaxed")
    assert abs(Fraction(result.objective) - found) <= found / 10**14, f"its value is {float(found)}"
    assert result.status == "relaxed" or least is not None, "the plain model found no design"
    assert result.status != "relaxed" or result.method == "approx", "a limit is broken"
    assert result.status != "optimal" or _at_most(case, found, least), f"{float(least)} beats the optimal {found}"


def _design(case, result):
    chosen = []
    for source, target, cost in result.edges:
        ends = [(int(source), int(target))] + [(int(target), int(source))] * (not case.directed)
        alike = [e for e, link in enumerate(case.links) if link[:2] in ends and link.cost.value == cost]
        assert set(alike) - set(chosen), "a link that the case lacks"
        chosen.append(max(set(alike) - set(chosen), key=lambda e: case.links[e].fixed))
    return plain.Design(frozenset(map(int, result.nodes)), tuple(chosen))


def _with_ports(case, extra):
    return replace(case, limits={v: limit + extra.get(v, 0) for v, limit in case.limits.items()})


def _check_remedy(case, reason):
    if extra := {int(v): count for v, count in reason.get("extra_ports", {}).items()}:
        assert plain.optimum(_with_ports(case, extra)), "the extra ports allow no design"
        fewer = sum(extra.values()) - 1
        assert not (reason["fewest"] and fewer and plain.optimum(case, fewer)), "fewer extra ports would do"
    if "More ports would not help." in (reason.get("remedy") or ""):
        assert not plain.optimum(replace(case, limits={})), "more ports would help"
    if reason["kind"] == "limits":
        blamed = {int(v): case.limits[int(v)] for v in reason["nodes"]}
        assert not plain.optimum(replace(case, limits=blamed)), "the limits that are blamed allow a design"


def _check_savings(case, instance, least):
    result = degnet.solve(instance, time_limit=TIME_LIMIT, savings=True)
    assert result.stopped or {int(row["node"]) for row in result.port_savings} == set(case.limits)
    for row in result.port_savings[:2] + result.port_savings[-1:]:
        wider = _with_ports(case, {int(row["node"]): 1})
        saving = least - plain.value(wider, plain.optimum(wider))
        near = abs(Fraction(row["saving"]) - saving) <= 2 * least * _tolerance(case)
        assert near or not row["proved"], f"a port at {row['node']} saves {float(saving)}, not {row['saving']}"
