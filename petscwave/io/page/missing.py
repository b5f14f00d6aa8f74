"""What the map lacks, in plain sentences, so that an incomplete one never looks complete."""

from collections.abc import Sequence

from ...analysis.checks.maps import left_out_by_limits
from ...display.marks import End, Lists
from ...display.naming import Summary, some_of


def what_is_missing(waves: Sequence[Summary], lists: Lists, ends: Sequence[End]) -> list[str]:
    """`lists` are those of the file, and `ends` those of its branches. The gravest come first."""
    lost = [end for end in ends if end.is_lost]
    told = {end.branch for end in lost}
    sentences = [_loss_in_words(end) for end in lost]
    sentences += [
        f"{failure['name']} failed: {failure['reason']}"
        for failure in lists.get("failed", ())
        if failure["name"] not in told
    ]
    sentences += [
        f"Not followed from {some_of(names)}: {reason}"
        for reason, names in left_out_by_limits(lists.get("explorations", ())).items()
    ]
    sentences += [
        f"{wave['branch']} has a gap: it jumps to a neighbouring branch at {wave['name']}"
        for wave in waves
        if wave["event"] == "jump"
    ]
    verdicts = {wave["name"]: (wave["stability"] or {}).get("verdict") for wave in waves}
    names_by_lack = {
        "Not verified": [wave["name"] for wave in waves if wave["status"] != "converged"],
        "Stability could not be decided": [n for n, v in verdicts.items() if v == "undecided"],
        "No verdict on stability": [name for name, verdict in verdicts.items() if not verdict],
    }
    if not any(verdicts.values()):
        del names_by_lack["No verdict on stability"]
        sentences.append("No wave has a verdict on stability: a solid line does not mean stable")
    sentences += [f"{lack}: {some_of(names)}" for lack, names in names_by_lack.items() if names]
    if runs := [run["name"] for run in lists.get("evolutions", ())]:
        sentences.append(f"Runs in time are not shown: {some_of(runs)}")
    return [sentence.rstrip(".") + "." for sentence in sentences]


def _loss_in_words(end: End) -> str:
    """Only an exploration records that a branch goes on beyond the place where it stopped."""
    reason = end.words.removeprefix("it was lost: ")
    how = "ended early" if reason == end.words else "was lost"
    return f"{end.branch} {how} at its wave {end.wave}: {reason}"
