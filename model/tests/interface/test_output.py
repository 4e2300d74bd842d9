"""Saved results, `verify`, `info` and `--plot`."""

import csv
import itertools
import json
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from spinfork.api import solve_loaded
from spinfork.formats import ReadOptions, load
from spinfork.output import plot
from spinfork.output.fonts import drawable
from spinfork.prepare import Tuning
from spinfork.solver import Options

FIXTURES = Path(__file__).parent / "fixtures"
AWKWARD = ["=1+1", "+a", "-b", "@c", "'d", "#e", 'f,"g"', "Zürich", "h\ni"]


@pytest.fixture
def camping(examples):
    return examples / "camping.csv"


@pytest.fixture
def stored(write):
    """`stored(**changes)` is the version 1 result for camping.csv, with some keys changed."""
    document = json.loads((FIXTURES / "result-v1.json").read_text())
    return lambda **changes: write(json.dumps(document | changes), "result.json")


def test_a_stored_version_1_result_verifies_and_keeps_its_keys(cli, camping, stored):
    call = cli("verify", camping, stored())
    assert call.status == 0 and "value      420\n" in call.out
    old, new = json.loads(stored().read_text()), cli("solve", camping, "--json").json
    assert {key: type(new.get(key)) for key in old} == {key: type(old[key]) for key in old}


@pytest.mark.parametrize(
    ("changes", "status", "cause"),
    [
        ({"objective": 421}, 1, "objective is 420, but is stored as 421"),
        ({"objective": float("nan")}, 1, "stored as nan"),
        ({"solution": [1] * 10}, 1, "not feasible"),
        ({"feasible": False}, 1, "stored as infeasible"),
        ({"machine": {"objective": 5, "solution": [0] * 10}}, 1, "machine's objective is 0"),
        ({"solution": [2] * 10}, 2, "only 0 and 1"),
        ({"solution": None}, 2, "no list `solution`"),
        ({"objective": "420"}, 2, "no number `objective`"),
        ({"labels": list("abcdefghij")}, 2, "no value for the variable 'tent'"),
        ({"version": 2}, 2, "version 2"),
        ({"schema": "spinfork-info"}, 2, "not a result"),
        ({"reading": {"capacity": []}}, 2, "capacity must be a number"),
    ],
)
def test_verify_trusts_nothing(cli, camping, stored, changes, status, cause):
    call = cli("verify", camping, stored(**changes))
    assert call.status == status and cause in call.out + call.err


def test_verify_refuses_the_result_of_another_problem(cli, examples, stored):
    call = cli("verify", examples / "maxcut60.txt", stored())
    assert call.status == 2 and "another problem" in call.err


def test_verify_reads_the_problem_as_the_solve_did(cli, camping, tmp_path):
    path = tmp_path / "result.json"
    cli("solve", camping, "--capacity", 15, "-o", path)
    call = cli("verify", camping, path)
    assert call.status == 0 and "--capacity 15" in call.out
    assert cli("verify", camping, path, "--capacity", 9).status == 1


def test_awkward_labels_stay_text_and_verify(cli, tmp_path):
    problem, solution, result = (tmp_path / name for name in ("p.csv", "s.csv", "r.json"))
    with problem.open("w", newline="", encoding="utf-8") as file:
        rows = [("source", "target"), *itertools.pairwise(AWKWARD)]
        csv.writer(file, quoting=csv.QUOTE_ALL).writerows(rows)
    assert cli("solve", problem, "-o", solution, "-o", result).status == 0
    with solution.open(newline="", encoding="utf-8-sig") as file:
        header, *rows = csv.reader(file)
    assert header == ["label", "value"]
    assert [row[0] for row in rows] == ["'" + label for label in AWKWARD[:5]] + AWKWARD[5:]
    assert json.loads(result.read_text())["labels"] == AWKWARD
    resaved = tmp_path / "resaved.csv"  # sorted in a spreadsheet, and saved with its defaults
    with resaved.open("w", newline="", encoding="cp1252") as file:
        plain = sorted((label.removeprefix("'"), value) for label, value in rows)
        csv.writer(file, delimiter=";").writerows([header, *plain])
    for path in solution, result, resaved:
        call = cli("verify", problem, path)
        assert call.status == 0 and "cut        8\n" in call.out


def test_a_failed_write_keeps_the_old_file_and_still_prints(cli, camping, write, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path = write("earlier", "result.json")
    monkeypatch.setattr(os, "fsync", full)
    call = cli("solve", camping, "-o", path)
    assert call.status == 1 and "No space left" in call.err and "420" in call.out
    assert path.read_text() == "earlier" and list(path.parent.iterdir()) == [path]


def test_saving_keeps_links_and_permissions(cli, camping, write, tmp_path):
    target, link = write("earlier", "target.json"), tmp_path / "link.json"
    target.chmod(0o640)
    link.symlink_to(target)
    cli("solve", camping, "-o", link)
    assert link.is_symlink() and target.stat().st_mode & 0o777 == 0o640
    assert json.loads(target.read_text())["objective"] == 420


@pytest.mark.parametrize(
    ("flag", "name", "cause"),
    [
        ("-o", "items.csv", "the problem's own file"),
        ("-o", "absent/result.json", "no folder"),
        ("-o", "result.xlsx", "must end in .json or .csv"),
        ("--plot", "picture.doc", "must end in .png"),
    ],
)
def test_a_bad_destination_is_refused_before_solving(cli, camping, write, flag, name, cause):
    problem = write(camping.read_bytes(), "items.csv")
    call = cli("solve", problem, flag, problem.parent / name)
    assert (call.status, call.out) == (2, "") and cause in call.err
    assert problem.read_bytes() == camping.read_bytes()


def test_info_tells_what_a_solve_then_does(cli, write):
    path = write("300 3\n1 2 -4\n2 3 6\n299 300 1")
    facts, result = (cli(command, path, "--json").json for command in ("info", "solve"))
    assert (facts["size"], facts["pairs"], facts["ranges"]) == (300, 3, {"weights": [-4, 6]})
    assert facts["density"] == 3 / (300 * 299 / 2)
    assert (facts["settings"], facts["steps"]) == (result["settings"], result["steps"])
    assert not facts["configs"]["paper"]["holds"] and facts["configs"]["dense1k"]["holds"]
    assert facts["configs"]["dense1k"]["exact"] and not facts["configs"]["flip1k"]["exact"]
    assert "paper (256 spins, 8-bit J): too small" in cli("info", path).out


def test_info_describes_every_example(cli, examples):
    for path in examples.glob("*.[tcql]*"):
        call = cli("info", path)
        verdict = "cannot take its rows" if path.suffix in (".lp", ".tsp") else "holds it"
        assert call.status == 0 and "settings" in call.out and verdict in call.out
        assert "rows256 (256 spins, 8-bit J, 64 rows): holds it" in call.out


def test_info_says_which_units_hold_the_rows(cli, tmp_path):
    def verdicts(rows, weight=2):
        lines = [f" r{i}: {weight} x{i} + 3 y{i} + 4 z{i} >= 5" for i in range(rows)]
        names = [f"{name}{i}" for i in range(rows) for name in "xyz"]
        text = ["Minimize", " + ".join(names), "Subject To", *lines, "Binary", *names, "End\n"]
        (path := tmp_path / "rows.lp").write_text("\n".join(text))
        return [line.split(": ")[1] for line in cli("info", path).out.splitlines() if " J" in line]

    assert verdicts(64) == ["cannot take its rows"] * 5 + ["holds it"] * 2 + [
        "cannot take its rows"
    ]
    assert verdicts(65) == ["cannot take its rows"] * 8
    assert verdicts(3, 2.000001)[5:7] == ["holds it, rounded"] * 2


def test_info_says_when_the_lists_are_too_small(cli, tmp_path):
    np.save(path := tmp_path / "full.npy", np.triu(np.ones((600, 600)), 1))
    assert "294912 entries): cannot take its couplings" in cli("info", path, "--kind", "maxcut").out


@pytest.mark.parametrize("name", ["maxcut60.txt", "knapsack20.txt"])
def test_the_plotted_run_is_the_machines_best(examples, name):
    loaded = load(examples / name, ReadOptions())
    result = solve_loaded(loaded, Options(steps=1100, runs=4))
    trace = plot.follow(loaded.problem, result)
    assert result.machine.objective in trace.objectives
    assert (trace.steps[0], trace.steps[-1]) == (0, 1100) and np.abs(trace.x).max() == 1


def panels(loaded, result):
    return {axes.get_title(): axes for axes in plot.draw(loaded, result).axes}


def test_a_run_is_followed_without_the_idle_variables(write):
    loaded = load(write("5000 3\n1 70 1\n70 4000 2\n4000 1 4"), ReadOptions())
    result = solve_loaded(loaded, Options(steps=50, runs=2))
    trace = plot.follow(loaded.problem, result)
    assert trace.x.shape[1] == 3 and trace.objectives.max() == result.machine.objective == 6


@pytest.mark.parametrize("sign", [1, -1])
def test_a_late_small_gain_shows_beside_a_first_large_one(examples, sign):
    loaded = load(examples / "maxcut60.txt", ReadOptions())
    result = solve_loaded(loaded, Options(steps=20, runs=2))
    gaps = {0.01: 10_000, 0.02: 1, 5.0: 0, 9.0: 0}
    history = [(when, result.objective - sign * gap) for when, gap in gaps.items()]
    result = replace(result, history=history, maximize=sign > 0)
    axes = panels(loaded, result)["Best cut against time"]
    points = axes.lines[0].get_xydata()
    assert points.tolist() == [[when, -sign * gap] for when, gap in gaps.items()]
    axes.get_ylim()  # settles the limits
    heights = (axes.transData - axes.transAxes).transform(points)[:, 1]
    assert sign * (heights[2] - heights[1]) > 0.05 and 0 < heights.min() < heights.max() < 1


def test_a_decomposed_solve_is_drawn_without_a_run(examples):
    loaded = load(examples / "maxcut60.txt", ReadOptions())
    result = replace(solve_loaded(loaded, Options(steps=20, runs=2)), machine=None, replay=None)
    assert list(panels(loaded, result)) == ["Best cut against time", "Spread over 2 runs"]


def test_an_answer_that_is_not_feasible_is_drawn_as_such(examples):
    loaded = load(examples / "knapsack20.txt", ReadOptions())
    full = {"initial_states": np.ones((1, 20)), "tuning": Tuning(dt=0.001)}
    result = solve_loaded(loaded, Options(steps=1, runs=1, polish=False, **full))
    drawn = panels(loaded, result)
    assert drawn["Best value against time"].texts[0].get_text() == "no feasible solution"
    assert sum(bar.get_height() for bar in drawn["Spread over 1 run, 0 feasible"].patches) == 1


@pytest.mark.parametrize(
    ("content", "flags", "suffix", "mark"),
    [
        ("3 2\n1 2 0.5\n2 3 1", [], ".png", b"\x89PNG"),
        ("3 2\n1 2 1\n2 3 1", ["--algorithm", "asb"], ".svg", b"oscillators of the best run"),
        ("0 0", [], ".svg", b"Spread over"),
    ],
)
def test_plot_writes_a_picture(cli, write, tmp_path, content, flags, suffix, mark):
    picture = tmp_path / f"solve{suffix}"
    call = cli("solve", write(content), "--steps", 50, "--runs", 2, *flags, "--plot", picture)
    assert call.status == 0 and mark in picture.read_bytes()


@pytest.fixture
def only_font(tmp_path, monkeypatch):
    """The system has one font, with no bold face, which draws 图 and 表 as triangles."""
    from fontTools.fontBuilder import FontBuilder
    from fontTools.pens.ttGlyphPen import TTGlyphPen
    from matplotlib import font_manager, get_data_path

    pen, names = TTGlyphPen(None), [".notdef", "one", "two"]
    pen.moveTo((0, 0))
    pen.lineTo((400, 800))
    pen.lineTo((800, 0))
    pen.closePath()
    font = FontBuilder(1000)
    font.setupGlyphOrder(names)
    font.setupCharacterMap({ord("图"): "one", ord("表"): "two"})
    font.setupGlyf(dict.fromkeys(names, pen.glyph()))
    font.setupHorizontalMetrics(dict.fromkeys(names, (900, 0)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Triangles", "styleName": "Regular", "psName": "Triangles"})
    font.setupOS2()
    font.setupPost()
    font.save(tmp_path / "triangles.ttf")
    manager = font_manager.fontManager
    own = [each for each in manager.ttflist if Path(each.fname).is_relative_to(get_data_path())]
    monkeypatch.setattr(manager, "ttflist", own)
    manager.addfont(str(tmp_path / "triangles.ttf"))
    return "Triangles"


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("suffix", plot.SUFFIXES)
def test_a_name_in_any_script_is_plotted_in_silence(cli, write, only_font, caplog, suffix):
    problem = write("3 2\n1 2 1\n2 3 1", "图表 그래프\t.txt")
    picture = problem.with_suffix(suffix)
    call = cli("solve", problem, "--steps", 20, "--runs", 2, "--plot", picture)
    assert (call.status, call.err, caplog.messages) == (0, "", []) and picture.stat().st_size


@pytest.mark.parametrize(
    ("name", "shown", "borrows"),
    [
        ("Zu\u0308rich граф.txt", "Zürich граф.txt", False),
        ("图表.txt", "图表.txt", True),
        ("图 그래프.txt", "图 ….txt", True),
        ("caf\udce9\n.txt", "caf….txt", False),
    ],
)
def test_a_title_borrows_a_font_and_leaves_out_what_none_has(only_font, name, shown, borrows):
    title, families = drawable(name)
    assert title == shown and (only_font in families) == borrows
