"""Running one cell of the table through the command line, in this process, and judging it."""

import json
import math
import os
import re
import shlex
import sys
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
from pairs.starts import TENSION, flags_of, keywords_of, solved, summary_of, value_of
from support import stopping_after

import petscwave
from petscwave.cli.main import main
from petscwave.engine import runtime
from petscwave.io.hdf5 import store
from petscwave.io.journal import frames
from petscwave.parallel.interrupts import Interrupted

# As in "OffBranch: ..." or "ValueError", and what else only a programmer should see.
PRIVATE = re.compile(
    r"Traceback|\b[A-Z][a-z]+[A-Z]\w*[a-z]:|\w(Error|Exception|Warning)\b| at 0x|fault in petscwave"
)
# A branch changes the varied quantity by this share, or by this much from 0.
REACH = 0.002
# These choose among the waves of the same parameters, which a guess does by itself.
CHOOSING = ("humps", "wilton")
WATCHING = ("stability", "floquet", "near", "count", "across", "width")
HELD = ("tol", "points", "grid", "half_length")
SHAPE = ("eta_min", "eta_max", "froude", "bond", "shear")
BEGINS = {".png": b"\x89PNG", ".gif": b"GIF8", ".html": b"<!", ".svg": b"<?xml", ".pdf": b"%PDF"}


class Refusal(Exception):
    """The sentence with which a command has refused."""


def command_of(job):
    return "branch" if job == "switch" else job


def shapes(waves):
    return np.array([[wave[key] for key in SHAPE] for wave in waves])


def ends_of(summaries):
    """How each branch of a map ends, on both sides."""
    return [branch["end_names"] for branch in summaries.get("branches", ())]


def toml_of(value):
    return "inf" if value == math.inf else json.dumps(value)


class Cell:
    """`values` has a value of each column of the table, and `kind` is the Kind that it names."""

    def __init__(self, values, kind, capfd=None):
        self.values, self.kind, self._capfd = values, kind, capfd
        self.job, self.units = values["job"], values["units"]
        self.summary = summary_of(kind, self.units)
        self.petsc = shlex.split(values["petsc"] or values["run petsc"])
        self.stdout, self.stderr, self.log = "", "", []

    def filled(self, words):
        """With the numbers that suit this wave in place of {points} and the like."""
        si = self.summary["si"] or {}
        return words.format(
            points=2 * self.summary["points"],
            many_points=4 * self.summary["points"],
            half_length=self.summary["half_length"] or 20,
            below=self.summary["eta_min"] - 0.1,
            length=si.get("unit_length", 1),
            time=0.01 * si.get("unit_time", 1),
            far=40 * si.get("unit_length", 1),
            small=1e-6 * si.get("unit_length", 1),
        )

    def keywords(self, *columns):
        return keywords_of(self.filled(" ".join(self.values[column] for column in columns)))

    def command(self, line, petsc=()):
        """The exit status. Raises Refusal on status 2."""
        # PETSc reads a command line only as it starts, so its options are put in force by hand.
        options = {name[1:]: value for name, value in zip(petsc[::2], petsc[1::2], strict=True)}
        self._capfd.readouterr()
        stdout = os.dup(1)  # --json points it at standard error for good
        try:
            with runtime.options_in_force(options), patch("sys.stdout", sys.__stdout__):
                status = main([*shlex.split(line), *petsc])
        finally:
            os.dup2(stdout, 1)
            os.close(stdout)
            self.stdout, self.stderr = self._capfd.readouterr()
            self.log.append(f"petscwave {line} {' '.join(petsc)}\n{self.stderr}")
        assert not PRIVATE.search(self.stdout + self.stderr), self.stdout + self.stderr
        if status == 2:
            assert re.fullmatch(r"petscwave: .{20,}[.?]", self.stderr.splitlines()[-1])
            raise Refusal(self.stderr.splitlines()[-1])
        if "--json" in line and status in (0, 3):
            assert json.loads(self.stdout, parse_constant=pytest.fail)
        else:
            assert self.stdout or status or " -o " in line
        for path in re.findall(r"(?:-o|--plot|--page|--movie) (\S+)", line) * (status == 0):
            assert Path(path).read_bytes().startswith(BEGINS.get(Path(path).suffix, b""))
            assert Path(path).stat().st_size
        return status

    def run(self, may_end_early):
        """Do the job, check its file, and hand that to the command that is to read it."""
        try:
            self.write_inputs()
            status = self.do(files := self.files(), keywords := self.asked())
            made = store.read_summaries("out.h5") if Path("out.h5").exists() else None
            assert not PRIVATE.search(json.dumps(made))
            if status and (late := re.search("no other branch crosses.*", self.stderr)):
                raise Refusal(late[0])  # one task of a campaign cannot refuse the others
            assert status in ((0, 3) if may_end_early else (0,))
            if status:
                assert len(self.stderr.split()) > 5
                if not (made and made["waves"]):
                    return
                assert all(entry["reason"] for entry in made["failed"]) and made["failed"]
            assert self.command("verify out.h5") == 0
            if self.job == "evolve":
                self.check_run(made["evolutions"][-1], keywords)
            else:
                self.check_waves(made["waves"], keywords, status)
            if self.job in ("branch", "switch", "explore"):
                self.check_undisturbed(made, files, keywords, status)
            if then := self.values["then"]:
                self.read(then, made)
        finally:
            print(*self.log, sep="\n")  # pytest shows it if the cell fails

    def write_inputs(self):
        petscwave.save("start.h5", solved(self.kind, self.units))
        if self.job == "evolve" and (how := self.keywords("grid", "tolerance")):
            assert self.command(f"solve --guess start.h5 {flags_of(how)} -o start.h5 --force") == 0
        if self.values["source"] == "table":
            assert self.command("export start.h5 -o start.csv") == 0
        if "--reverse" in self.values["run"]:
            line = "evolve start.h5 --until {time} --frames 1 --tol 1e-8 -o first.h5"
            assert self.command(self.filled(line)) == 0

    def files(self):
        """What the job takes as its FILE."""
        source, run = self.values["source"], self.values["run"]
        if "--reverse" in run:
            return ["first.h5"]
        if self.job == "evolve" and source == "table":
            return ["start.csv"]
        return ["start.h5"] * (source == "file") * (2 if "right,left" in run else 1)

    def command_line(self, files, keywords):
        chosen = " --wave wave" if files and self.job != "evolve" else ""
        return f"{command_of(self.job)} {' '.join(files)}{chosen} {flags_of(keywords)}"

    def asked(self):
        """The keywords of the job."""
        source, named = self.values["source"], self.kind.naming(self.units)
        if self.job == "evolve":
            asked = keywords_of(self.filled("--until {time} --frames 3 --tol 1e-8"))
            water = self.water() if source == "table" else {}
            return asked | water | self.keywords("run", "name")
        if source == "table" or (source == "named" and self.kind.shape):
            named = {name: value for name, value in named.items() if name not in CHOOSING}
            named["guess"] = "start.csv" if source == "table" else "start.h5"
        elif source != "named":
            named = {"guess": "start.h5"} if source == "guess" else {}
        flags = "stability", "forks", "stepping", "limit", "grid", "box", "tolerance", "name"
        asked = named | self.keywords(*flags)
        if vary := self.values["vary"]:
            here = value_of(self.summary, vary)
            change = REACH * (abs(here) or (TENSION if vary == "surface-tension" else 1))
            asked |= {"vary": vary, "to": here + change}
            if "step" in asked:
                asked["step"] *= change
        if self.job == "explore":
            asked["between"] = f"{here - change * (here != 0)},{asked.pop('to')}"
        if self.job == "switch":  # the new branch need not lead to the target
            asked = {"switch": True, "max_steps": 2} | asked
        return asked

    def water(self):
        """The flags that give a table the water of its wave."""
        if si := self.summary["si"]:
            names = ("depth", "gravity", "density", "surface_tension")
            water = {name: si[name] for name in names}
            return water | {"depth": si["depth"] or math.inf, "moving": True}
        kd = (self.summary["periodic"] or {}).get("kd") or 1
        return {"bond": self.summary["bond"] / kd**2, "moving": True, "smoothing": "none"}

    def do(self, files, keywords):
        """The job, as a command or in a campaign, whole or resumed."""
        name, how = command_of(self.job), self.values["how"]
        line, petsc = self.command_line(files, keywords), self.petsc
        if how == "campaign" or (how == "resumed" and name == "branch"):
            if name == "stability":
                name, keywords = "solve", keywords | {"stability": True}
            entries = keywords | ({"waves": files} if files else {})
            for option, value in zip(petsc[::2], petsc[1::2], strict=True):
                entries[f"petsc_options.{option[1:]}"] = value
            lines = (f"{key} = {toml_of(value)}" for key, value in entries.items())
            Path("c.toml").write_text(text := "\n".join([f"[[{name}]]", *lines]))
            self.log.append(text)
            line, petsc = "run c.toml", ()
        line += f" -o out.h5 {self.values['output']}"
        if how == "resumed":
            self.stop_and_lose_a_step(line, petsc)
        return self.command(line, petsc)

    def stop_and_lose_a_step(self, line, petsc):
        """Stop once two steps are saved, and remove the first or the second."""
        with stopping_after(2, Interrupted) as saved, patch.object(frames, "SAVE_SECONDS", -1):
            status = self.command(line, petsc)
        if len(saved) >= 2:
            assert status == 143
            steps = sorted(Path("out.h5.parts").glob("*.000??.*"))
            steps[-1 if self.units == "dimensionless" else 0].unlink()

    def check_waves(self, waves, keywords, status):
        """They are the waves that were asked for, computed as was asked."""
        if "smallest_tail" not in keywords and self.summary["kind"] != "generalised":
            distances = np.abs(shapes(waves) - shapes([self.summary])).max(axis=1)
            assert distances.min() < 1e-6, "the start is not among the waves"
        if "to" in keywords and not status:
            assert value_of(waves[-1], keywords["vary"]) == pytest.approx(keywords["to"], rel=1e-7)
        held = {key: keywords[key] for key in HELD if key in keywords}
        if "smallest_tail" in keywords or keywords.get("vary") == "half-length":
            held.pop("half_length", None)
        if self.job in ("switch", "explore"):  # a wave of several wavelengths has more points
            held.pop("points", None)
        for wave in waves:
            assert bool(wave["si"]) == bool(self.summary["si"])
            assert (wave["kind"] == "periodic") == (self.summary["kind"] == "periodic")
            assert wave["name"].startswith(keywords.get("name", ""))
            is_judged = self.job == "stability" or keywords.keys() & set(WATCHING)
            assert bool(wave["stability"]) == bool(is_judged)
            assert {key: wave[key] for key in held} == pytest.approx(held)
            for key in {"gravity", "density"} & (wave["si"] or {}).keys():
                assert wave["si"][key] == pytest.approx(self.summary["si"][key])
            if wave["current"]:
                assert wave["current"]["kind"] == self.summary["current"]["kind"]

    def check_run(self, run, keywords):
        assert run["status"] == "completed" and run["time"] == pytest.approx(keywords["until"])
        assert max(run["drift"].values()) < 1e-5
        if not keywords.keys() & {"perturb", "heading", "reverse", "ends", "moving"}:
            assert run["shape_error"] < 1e-5, "a steady wave has not kept its shape"

    def check_undisturbed(self, made, files, keywords, status):
        """Without what only watches or interrupts it, the job has the same waves and ends."""
        watching = (*WATCHING, *["forks"] * (self.job != "explore"))
        bare = {name: value for name, value in keywords.items() if name not in watching}
        if bare == keywords and self.values["how"] != "resumed":
            return
        assert self.command(f"{self.command_line(files, bare)} -o bare.h5", self.petsc) == status
        plain = store.read_summaries("bare.h5")
        ours, theirs = shapes(made["waves"]), shapes(plain["waves"])
        distances = np.abs(ours[:, None] - theirs).max(axis=2)
        assert distances.min(axis=0).max() < 1e-8 and distances[-1, -1] < 1e-8
        for wave, distance in zip(made["waves"], distances.min(axis=1), strict=True):
            assert distance < 1e-8 or wave["event"] or wave["stability"]["growth_rate"]
        assert ends_of(made) == ends_of(plain)

    def read(self, then, made):
        """`then` is a command line, with {file} for the result and {last} for its last entry."""
        Path("points.csv").write_text("x,y\n0,-0.9\n1,-0.9\n")
        last = [*made["waves"], *made.get("evolutions", ())][-1]
        line = then.replace("{file}", "out.h5").replace("{last}", last["name"])
        if "--dry-run" in line or "--part" in line:
            Path("c.toml").write_text('[[solve]]\nguess = "out.h5::' + last["name"] + '"')
        assert self.command(self.filled(line)) == 0
        if line.startswith("show"):
            assert last["name"] in self.stdout
        if line.startswith("merge"):
            assert self.command("verify merged.h5") == 0
            merged = store.read_summaries("merged.h5")
            assert len(merged["waves"]) == len(made["waves"]) + ("start.h5" in line)
        if line.startswith("flow") and "--json" in line:
            (point,) = json.loads(self.stdout)
            assert None not in point.values() and point["u"] != 0
            if last.get("humps") == 1:  # the flow under its centre is level
                assert abs(point["v"]) < 1e-7
