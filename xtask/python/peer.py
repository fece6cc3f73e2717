"""Solves one minimisation for `cargo xtask compare`, with gap 0 and one thread.

usage: peer.py HiGHS|SCIP|CP-SAT FILE SECONDS

Prints one JSON object. Its time covers reading and solving, and leaves out the imports. Each solver
is imported only when it is used, since highspy and ortools cannot share a process.
"""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path

Verdict = tuple[str, float | None]
Solver = Callable[[str, float], Verdict]


def highs() -> Solver:
    import highspy

    status = highspy.HighsModelStatus
    words = {
        status.kOptimal: "optimal",
        status.kInfeasible: "infeasible",
        status.kUnbounded: "unbounded",
        status.kUnboundedOrInfeasible: "infeasible or unbounded",
        status.kTimeLimit: "limit",
    }

    def solve(path: str, seconds: float) -> Verdict:
        solver = highspy.Highs()
        solver.setOptionValue("output_flag", False)
        solver.setOptionValue("threads", 1)
        solver.setOptionValue("time_limit", seconds)
        solver.setOptionValue("mip_rel_gap", 0.0)
        solver.setOptionValue("mip_abs_gap", 0.0)
        if solver.readModel(path) == highspy.HighsStatus.kError:
            return "it refused the file", None
        solver.run()
        word = words.get(solver.getModelStatus(), str(solver.getModelStatus()))
        return word, solver.getObjectiveValue() if word == "optimal" else None

    return solve


def scip() -> Solver:
    import pyscipopt

    words = {"inforunbd": "infeasible or unbounded", "timelimit": "limit"}
    # Making a model loads SCIP's plugins, which is part of starting up.
    model = pyscipopt.Model()
    model.hideOutput()

    def solve(path: str, seconds: float) -> Verdict:
        model.readProblem(path)
        model.setParams({"limits/time": seconds, "limits/gap": 0.0, "limits/absgap": 0.0})
        model.optimize()
        word = words.get(model.getStatus(), model.getStatus())
        return word, model.getObjVal() if word == "optimal" else None

    return solve


def cp_sat() -> Solver:
    from ortools.sat.python import cp_model

    words = {"FEASIBLE": "limit", "UNKNOWN": "limit"}

    def solve(path: str, seconds: float) -> Verdict:
        form = json.loads(Path(path).read_text())
        model = cp_model.CpModel()
        columns = [model.new_int_var(lower, upper, "") for lower, upper in form["domains"]]

        def total(terms: list[list[int]]) -> cp_model.LinearExpr:
            variables = [columns[column] for column, _ in terms]
            return cp_model.LinearExpr.weighted_sum(variables, [value for _, value in terms])

        for row in form["rows"]:
            lower = cp_model.INT_MIN if row["lower"] is None else row["lower"]
            upper = cp_model.INT_MAX if row["upper"] is None else row["upper"]
            model.add_linear_constraint(total(row["terms"]), lower, upper)
        if any(cost for _, cost in form["costs"]):
            model.minimize(total(form["costs"]))
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        solver.parameters.max_time_in_seconds = seconds
        solver.parameters.absolute_gap_limit = 0.0
        name = solver.status_name(solver.solve(model))
        word = words.get(name, name.lower())
        return word, solver.objective_value / form["cost_scale"] if word == "optimal" else None

    return solve


def main() -> None:
    name, path, seconds = sys.argv[1:]
    solve = {"HiGHS": highs, "SCIP": scip, "CP-SAT": cp_sat}[name]()
    started = time.perf_counter()
    status, objective = solve(path, float(seconds))
    elapsed = time.perf_counter() - started
    print(json.dumps({"status": status, "objective": objective, "own_seconds": elapsed}))


if __name__ == "__main__":
    main()
