"""What is printed of a solitary wave. `train.py` has the same functions for a periodic one."""

from typing import Any

from .layout import Columns, Summary, cell, listing, pick, shear_lines

# An asymmetry below this is rounding.
LOPSIDED = 1e-8
MOST_HUMPS_SHOWN = 12
COLUMNS: Columns = {
    "froude": lambda s: cell(s["froude"], ".8f"),
    "bond": lambda s: cell(s["bond"], ".6g"),
    "half_length": lambda s: cell(s["half_length"], ".4f"),
    "points": lambda s: cell(s["points"]),
    "humps": lambda s: cell(s["humps"]),
    "eta_centre": lambda s: cell(s["eta_centre"], ".10f"),
    "tail": lambda s: cell(s["far_field"]["tail_amplitude"] or None, ".4e"),
    "smallest_tail": lambda s: cell({True: "yes", False: "no", None: None}[s.get("smallest_tail")]),
}


def size_and_speed(summary: Summary) -> dict[str, Any]:
    return pick(summary, "froude", "eta_centre")


def describe(summary: Summary) -> list[str]:
    humps, far = summary["humps"], summary["far_field"]
    deep = summary["length_unit"] == "capillary"
    numbers = pick(summary, "froude", "bond", "half_length")
    if deep:
        numbers = {"speed": summary["froude"], "in units of": "g = sigma/rho = 1"}
    lines = [
        "{name}: {status}, {kind}, {humps} hump".format(**summary)
        + "s" * (humps != 1)
        + ", in deep water" * deep,
        listing("wave", numbers | pick(summary, "points", "grid")),
        *shear_lines(summary),
        listing("height", pick(summary, "eta_centre", "eta_min", "eta_max"), ".12g"),
        listing("slope", {"steepest_angle": f"{cell(summary['steepest_angle'], '.6g')} degrees"}),
    ]
    if humps > 1 or (summary["asymmetry"] or 0) > LOPSIDED:
        places = ", ".join(
            f"{round(place, 2) + 0:g}" for place in summary["hump_positions"][:MOST_HUMPS_SHOWN]
        )
        more = ", ..." * (humps > MOST_HUMPS_SHOWN)
        shown = {"at alpha": places + more, "asymmetry": round(summary["asymmetry"], 6)}
        lines.append(listing("humps", shown))
    if far["tail_measurable"]:
        keys = ("depth", "froude", "froude_paper", "bond", "tail_amplitude", "tail_wavenumber")
        lines.append(listing("far field", pick(far, *keys), ".7g"))
    elif summary["kind"] == "generalised" and summary["status"] == "converged":
        lines.append(f"  far field the tail is too small to measure: below {far['tail_noise']:.0e}")
    if summary.get("smallest_tail") is False:
        lines.append("  warning   the tail was not made least: another box may give a smaller one")
    lines.append(listing("integrals", summary["integrals"]))
    if si := summary["si"]:
        hidden = ("units", "height", "shear", "unit_time", *["unit_length"] * (not deep))
        shown = {key: value for key, value in si.items() if key not in hidden and value}
        lines.append(listing("in SI", shown, ".7g", si["units"]))
    return lines
