"""Methods that turn a `Problem` into an audited `Plan`. Each is imported when it is first used."""

from dataclasses import replace

from pavemr_gis.model import Flags, Floats, Plan, Problem, Progress, check_size, silent

from .options import DEFAULT_GAP, Method, SolveOptions

__all__ = ["DEFAULT_GAP", "Method", "SolveOptions", "extra_costs", "solve"]


def solve(
    problem: Problem,
    options: SolveOptions | None = None,
    *,
    progress: Progress = silent,
    start: Plan | None = None,
) -> Plan:
    """The best plan found, with its proved bound. Raises `NoPlanError` if there is none.

    `start` is a plan of a like problem: its duals and choices are tried first, where they fit.
    A time limit or Ctrl-C ends the search with the best plan so far.
    """
    options, tree = options or SolveOptions(), problem.tree
    check_size(
        sections=problem.n_sections,
        years=tree.n_years,
        scenarios=tree.n_scenarios,
        treatments=len(problem.catalogue.codes),
    )
    # The decomposition is the faster at every size, so `auto` takes the MILP only for its solver.
    if options.wants_milp:
        from .milp import solve_milp

        plan = solve_milp(problem, options, progress)
    else:
        from .decomposition.search import solve_by_decomposition

        plan = solve_by_decomposition(problem, options, progress, start)
    return replace(plan, threads=options.threads)


def extra_costs(plan: Plan, progress: Progress = silent, wanted: Flags | None = None) -> Floats:
    """See `alternatives.extra_costs`."""
    from .decomposition import alternatives

    return alternatives.extra_costs(plan, progress, wanted)
