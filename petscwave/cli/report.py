"""What the commands print."""

from collections.abc import Mapping, Sequence
from typing import Any

from .console import complain

Summary = Mapping[str, Any]
NO_WAVE = 3  # the exit status


def refuse_unverified(wave: Any) -> int:
    """Complain, and give the exit status, if a stored wave is not to be used."""
    if wave.status == "converged":
        return 0
    complain(f"{wave.name} is not a verified wave: {wave.summary()['reason']}. Solve it again.")
    return NO_WAVE


def cell(value: Any, style: str = ".10g") -> str:
    if value is None:
        return "-"
    return format(value, style) if isinstance(value, float) else str(value)


def table(rows: Sequence[Sequence[str]]) -> str:
    """The first column to the left, the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
        for row in rows
    )


def _listing(label: str, values: Summary, style: str = ".10g", units: Summary | None = None) -> str:
    lines = [f"  {label:<10}"]
    for index, (key, value) in enumerate(values.items()):
        item = f"{key} {cell(value, style)}" + (f" {units[key]}" if units else "")
        if index and len(lines[-1]) + len(item) > 86:
            lines.append(" " * 12)
        lines[-1] += item + "   "
    return "\n".join(line.rstrip() for line in lines)


def describe_wave(summary: Summary) -> str:
    def pick(source: Summary, *keys: str) -> dict[str, Any]:
        return {key: source[key] for key in keys}

    humps, far, solver = summary["humps"], summary["far_field"], summary["solver"]
    lines = [
        "{name}: {status}, {kind}, {humps} hump".format(**summary) + "s" * (humps != 1),
        _listing("wave", pick(summary, "froude", "bond", "half_length", "points")),
        _listing("height", pick(summary, "eta_centre", "eta_min", "eta_max"), ".12g"),
    ]
    if humps > 1 or (summary["asymmetry"] or 0) > 1e-8:
        places = ", ".join(f"{round(place, 2) + 0:g}" for place in summary["hump_positions"][:12])
        more = ", ..." * (humps > 12)
        lines.append(
            _listing(
                "humps", {"at alpha": places + more, "asymmetry": round(summary["asymmetry"], 6)}
            )
        )
    if far["tail_measurable"]:
        keys = ("depth", "froude", "froude_paper", "bond", "tail_amplitude", "tail_wavenumber")
        lines.append(_listing("far field", pick(far, *keys), ".7g"))
    elif summary["kind"] == "generalised" and summary["status"] == "converged":
        lines.append(f"  far field the tail is too small to measure: below {far['tail_noise']:.0e}")
    lines.append(_listing("integrals", summary["integrals"]))
    if si := summary["si"]:
        shown = {k: v for k, v in si.items() if k not in ("units", "height") and v}
        lines.append(_listing("in SI", shown, ".7g", si["units"]))
    lines.append(
        _listing("checks", pick(summary, "residual", "bernoulli_error", "spectral_decay"), ".1e")
    )
    lines.append(_listing("solver", solver, ".3f"))
    if summary["reason"]:
        lines.append(f"  reason    {summary['reason']}")
    return "\n".join(lines)


def describe_waves(waves: Sequence[Summary]) -> str:
    columns = {
        "name": lambda s: s["name"],
        "status": lambda s: s["status"],
        "kind": lambda s: s["kind"],
        "froude": lambda s: cell(s["froude"], ".8f"),
        "bond": lambda s: cell(s["bond"], ".6g"),
        "half_length": lambda s: cell(s["half_length"], ".4f"),
        "points": lambda s: cell(s["points"]),
        "humps": lambda s: cell(s["humps"]),
        "eta_centre": lambda s: cell(s["eta_centre"], ".10f"),
        "tail": lambda s: cell(s["far_field"]["tail_amplitude"] or None, ".4e"),
        "residual": lambda s: cell(s["residual"], ".0e"),
        "speed [m/s]": lambda s: cell(s["si"] and s["si"]["speed"], ".6g"),
        "height [m]": lambda s: cell(s["si"] and s["si"]["height"], ".6g"),
        "event": lambda s: cell(s["event"]),
    }
    cells = [[name, *map(column, waves)] for name, column in columns.items()]
    used = [column for column in cells if set(column[1:]) != {"-"}]
    return table(list(zip(*used, strict=True)))


def describe_failures(failed: Sequence[Summary], most: int | None = None) -> list[str]:
    lines = [
        f"failed: {entry['name']} ({entry['status']}): {entry['reason']}" for entry in failed[:most]
    ]
    if len(lines) < len(failed):
        lines.append(f"... and {len(failed) - len(lines)} more; `petscwave show` lists them all.")
    return lines


def describe_file(summaries: Mapping[str, Sequence[Summary]]) -> str:
    waves = summaries["waves"]
    parts = [describe_wave(waves[0]) if len(waves) == 1 else describe_waves(waves)] if waves else []
    return "\n".join([*parts, *describe_failures(summaries["failed"])])
