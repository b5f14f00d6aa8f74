"""What the commands print of runs in time: one in full, or several as a table."""

from collections.abc import Sequence

from ...display.naming import Summary, fluid_of_run
from .layout import INDENT, Columns, cell, table_of


def describe_evolution(summary: Summary) -> str:
    metres, seconds, rate = (" m", " s", " 1/s") if summary["units"] else ("", "", "")
    drift, solver, mode = summary["drift"], summary["solver"], summary["mode"]
    lines = {
        name: f"{key} {cell(summary[key])}{metres} at t = {summary[key + '_time']:.6g}{seconds}"
        for name, key in (("highest", "eta_max"), ("lowest", "eta_min"))
    }
    lines["drift"] = "   ".join(f"{name} {value:.1e}" for name, value in drift.items())
    if summary["shape_error"] is not None:
        lines["shape"] = f"shape_error {summary['shape_error']:.1e}{metres}"
    if mode:
        lines["growth"] = (
            f"growth_rate {cell(summary['growth_rate'], '.6g')}{rate} in the run, "
            f"{mode['growth_rate']:.6g}{rate} by the eigenvalue at floquet {mode['floquet']:.4g}"
        )
    if walls := summary.get("walls"):
        lines["walls"] = f"\n{INDENT}".join(
            f"at x = {x:.10g}{metres}: force_max {force:.7g}{' N/m' * bool(metres)} "
            f"at t = {time:.6g}{seconds}"
            for x, force, time in zip(
                walls["x"], walls["force_max"], walls["force_max_time"], strict=True
            )
        )
    if fluid := fluid_of_run(summary, 10):
        lines["fluid"] = "   ".join(f"{name} {value}" for name, value in fluid.items())
    if summary["smoothing"] is not None:
        lines["table"] = f"smoothed by up to {summary['smoothing']:.1e}{metres}"
    if summary.get("note"):
        lines["note"] = summary["note"]
    box = "between walls" if walls else f"{summary['ends']} box"
    periods = f" of {summary['periods']} periods" * ((summary["periods"] or 1) > 1)
    lines["grid"] = (
        f"{box}{periods}   half_length {summary['half_length']:.6g}{metres}   "
        f"points {summary['points']}   spectral_tail {summary['spectral_tail']:.1e}"
    )
    lines["solver"] = (
        f"{solver['ts_type']}: {summary['steps']} steps, {solver['evaluations']} evaluations, "
        f"{solver['seconds']:.3g} s"
    )
    if at_rest := solver.get("steps_at_rest"):
        lines["solver"] += f"; {at_rest} of the steps by rk 4, as the wave was at rest on the grid"
    if summary.get("warnings"):
        lines["warning"] = f"\n{INDENT}".join(summary["warnings"])
    if summary["reason"]:
        lines["reason"] = summary["reason"]
    heading = f"{summary['name']}: {summary['status']}, to t = {summary['time']:.8g}{seconds}"
    return "\n".join([heading, *(f"  {label:<10}{text}" for label, text in lines.items())])


def describe_runs(runs: Sequence[Summary]) -> str:
    """One in full, or several as a table."""
    if len(runs) == 1:
        return describe_evolution(runs[0])
    columns: Columns = {
        "name": lambda s: s["name"],
        "status": lambda s: s["status"],
        "time": lambda s: cell(s["time"], ".8g"),
        "steps": lambda s: cell(s["steps"]),
        "eta_max": lambda s: cell(s["eta_max"]),
        "eta_min": lambda s: cell(s["eta_min"]),
        "energy drift": lambda s: cell(s["drift"]["energy"], ".0e"),
        "growth_rate": lambda s: cell(s["growth_rate"], ".6g"),
        "units": lambda s: "m, s" if s["units"] else "-",
    }
    return table_of(runs, columns)
