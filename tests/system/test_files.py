"""The command's files, against the programs that people open and save them with."""

import bz2
import gzip
import json
import lzma
import os
import shutil
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest

from support import BUILD, ROOT, attempt, mock_file_system, need, need_programs, run

AFSBP = BUILD / "afsbp"


@pytest.fixture(autouse=True)
def in_an_empty_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def afsbp_run(flags, **options):
    return json.loads(run(AFSBP, "run", *flags.split(), "--json", **options))


def read_table(name):
    return pd.DataFrame(np.genfromtxt(name, delimiter=",", names=True))


@pytest.mark.parametrize(("precision", "dtype"), [("double", np.float64), ("float", np.float32)])
def test_h5py_opens_a_state(precision, dtype):
    flags = f"--cells 33 --domain -1 2 --t-end 0.4 --precision {precision}"
    afsbp_run(f"{flags} --output u.csv")
    afsbp_run(f"{flags} --output u.h5")
    with h5py.File("u.h5") as file:
        assert dict(file.attrs) == {"format_version": 1, "x_min": -1, "x_max": 2, "time": 0.4}
        assert file["state"].dtype == dtype
        assert np.array_equal(file["state"], read_table("u.csv")[["point", "average"]])


def test_h5py_writes_and_opens_a_state_in_two_dimensions():
    u = np.random.default_rng(0).random((6, 2))
    sides = {"x_min": 0, "x_max": 1, "y_min": -1, "y_max": 5}

    def save(values, **attributes):
        with h5py.File("in.h5", "w") as file:
            file["state"] = values
            file.attrs.update(attributes, format_version=2)

    save(u, **sides)
    report = afsbp_run("--input in.h5 --steps 0 --output out.h5")
    assert (report["cells"], report["cells_y"]) == (1, 3)
    assert report["integral_initial"] == pytest.approx(2 * u[1::2, 1].sum())
    with h5py.File("out.h5") as file:
        assert dict(file.attrs) == {"format_version": 2, "time": 0, **sides}
        assert np.array_equal(file["state"], u)

    for values, attributes, words in [
        (u[:5], sides, "5 by 2"),
        (u, {**sides, "y_max": -2}, "in y"),
        (u, {"x_min": 0, "x_max": 1, "y_min": 0}, "y_max"),
        (u.T, {"x_min": 0, "x_max": 1}, "y_min"),
    ]:
        save(values, **attributes)
        result = attempt(AFSBP, "run", "--input", "in.h5")
        assert (result.returncode, words in result.stderr) == (2, True), result.stderr


def test_h5py_opens_a_checkpoint():
    report = afsbp_run("--steps 7 --domain 0 1 --method rk4 --checkpoint c.h5")
    with h5py.File("c.h5") as file:
        assert file["run"].attrs["steps"] == 7
        assert file["run"].attrs["energy_initial"] == report["energy_initial"]
        assert list(file["run/settings"].attrs["domain"]) == ["0", "1"]
        assert list(file["run/tableau"][-1]) == [1 / 6, 1 / 3, 1 / 3, 1 / 6]


def test_h5py_and_pandas_open_and_save_a_state_on_a_mesh():
    afsbp_run("--cells 9 --mesh x^2 --inflow t --steps 3 --output u.csv")
    afsbp_run("--cells 9 --mesh x^2 --inflow t --steps 3 --output u.h5")
    table = read_table("u.csv")
    with h5py.File("u.h5") as file, h5py.File("own.h5", "w") as own:
        assert file.attrs["format_version"] == 2
        assert file.attrs["end_point"] == table["point"].iloc[-1]
        assert np.array_equal(file["edges"], table["x"])
        assert np.array_equal(file["state"], table[["point", "average"]][:-1])
        own["state"], own["edges"] = file["state"][:], table["x"]
        own.attrs.update(file.attrs)
    table.to_csv("own.csv")
    for name in ("own.h5", "own.csv"):
        afsbp_run(f"--input {name} --mesh input --inflow 0 --steps 0 --output back.csv")
        assert Path("back.csv").read_text() == Path("u.csv").read_text()


def save_mesh(edges, version=2, **attributes):
    with h5py.File("u.h5", "w") as file:
        file["state"], file["edges"] = np.ones((len(edges) - 1, 2)), edges
        file.attrs.update(format_version=version, x_min=0, x_max=1, **attributes)


def edges_read(flags):
    afsbp_run(f"--input u.h5 {flags} --steps 0 --output u.csv")
    return read_table("u.csv")["x"].tolist()


def test_edges_and_an_end_point_in_format_1_count_if_they_are_asked_for():
    save_mesh([0, 0.25, 1], version=1, end_point=7)
    assert edges_read("") == [0, 0.5]
    assert edges_read("--mesh input") == [0, 0.25]
    assert edges_read("--mesh input --inflow 0") == [0, 0.25, 1]
    assert read_table("u.csv")["point"].iloc[-1] == 7


@pytest.mark.parametrize("dtype", ["f8", "f4"])
def test_edges_that_were_summed_from_widths_end_at_x_max(dtype):
    edges = np.cumsum(np.array([0] + 10 * [0.1], dtype), dtype=dtype)
    assert edges[-1] != 1
    save_mesh(edges, end_point=1)
    assert edges_read("--mesh input --inflow 0") == [*edges[:-1].tolist(), 1]


@pytest.mark.parametrize("edges", [[0, 0.5, 0.999], [0, 1 - 2e-6, 1 - 1e-6], [0, 0.5, np.nan]])
def test_edges_that_end_elsewhere_are_refused(edges):
    save_mesh(edges)
    result = attempt(AFSBP, "run", "--input", "u.h5", "--mesh", "input")
    assert (result.returncode, "'edges'" in result.stderr) == (2, True)


def test_only_a_checkpoint_with_a_start_time_is_of_format_3():
    for flags, version in [("", 1), ("--inflow 0", 2), ("--cells-y 4", 2)]:
        afsbp_run(f"{flags} --t-start 2 --steps 1 --checkpoint c.h5 --output u.h5")
        with h5py.File("c.h5") as checkpoint, h5py.File("u.h5") as state:
            assert checkpoint.attrs["format_version"] == 3
            assert checkpoint["run"].attrs["time_start"] == 2
            assert state.attrs["format_version"] == version


def test_a_speed_formula_alone_leaves_a_state_in_format_1():
    afsbp_run("--speed sin(x) --steps 1 --checkpoint c.h5 --output u.h5")
    with h5py.File("c.h5") as checkpoint, h5py.File("u.h5") as state:
        assert (checkpoint.attrs["format_version"], state.attrs["format_version"]) == (2, 1)


def test_only_a_checkpoint_that_needs_it_is_of_format_2():
    stencil = {"point": [0, 0, 2, -6, 4, 0, 0, 0, 0], "average": [0, 0, 0, -1, 0, 1, 0, 0, 0]}
    Path("s.json").write_text(json.dumps(stencil))
    for flags, version in [("--mass upwind", 1), ("--mass Radau", 2), ("--stencil s.json", 2)]:
        afsbp_run(f"{flags} --steps 1 --checkpoint c.h5 --output u.h5")
        with h5py.File("c.h5") as checkpoint, h5py.File("u.h5") as state:
            assert checkpoint.attrs["format_version"] == version
            assert state.attrs["format_version"] == 1
    with h5py.File("c.h5") as checkpoint:
        assert checkpoint["run/stencil"][:].tolist() == list(stencil.values())


@pytest.mark.parametrize("options", [{}, {"dtype": ">f4"}, {"dtype": "i2", "compression": "gzip"}])
def test_a_state_that_h5py_wrote_is_read(options):
    values = np.arange(12.0).reshape(6, 2) ** 2
    with h5py.File("u.h5", "w") as file:
        file.create_dataset("state", data=values, **options)
        file.attrs.update(format_version=1, x_min=0, x_max=3)
    afsbp_run("--input u.h5 --steps 0 --output u.csv")
    assert np.array_equal(read_table("u.csv"), np.column_stack([np.arange(6) / 2, values]))


def replace(file, name, values):
    del file[name]
    file[name] = values


def set_attribute(owner, name, value):
    return lambda file: file[owner].attrs.create(name, value)


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (set_attribute("/", "format_version", 4), "needs a newer one"),
        (set_attribute("/", "x_max", -1.0), "domain is empty"),
        (set_attribute("/", "x_min", "zero"), "'x_min'"),
        (set_attribute("/", "x_min", [0.0, 1.0]), "'x_min'"),
        (set_attribute("run", "time", np.nan), "'run/time' is nan"),
        (set_attribute("run", "steps", -4), "negative"),
        (set_attribute("run/settings", "colour", ["red"]), "colour"),
        (set_attribute("run/settings", "domain", ["1"]), "domain"),
        (set_attribute("run/settings", "cfl", 0.3), "'run/settings/cfl'"),
        (set_attribute("run/settings", "cfl", ["-1"]), "cfl: must be positive"),
        (lambda file: file["run"].attrs.pop("gamma"), "'run/gamma' is missing"),
        (lambda file: replace(file, "state", np.zeros(200)), "two dimensions"),
        (lambda file: replace(file, "state", np.zeros((2, 100))), "2 by 100"),
        (lambda file: replace(file, "state", np.full((100, 2), np.nan)), "not finite"),
        (lambda file: replace(file, "run/tableau", [[0.5], [1.0]]), "implicit"),
        (lambda file: replace(file, "run/energy_change", np.zeros((3, 1))), "3 by 1"),
    ],
)
def test_a_damaged_checkpoint_is_refused_by_name_and_nothing_is_overwritten(
    damage, words, tmp_path
):
    afsbp_run("--steps 3 --checkpoint c.h5 --output u.csv --history h.csv")
    with h5py.File("c.h5", "r+") as file:
        damage(file)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    result = attempt(AFSBP, "run", "--resume", "c.h5", "--steps", 9)
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert "c.h5" in result.stderr
    assert words in result.stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_state_too_large_for_memory_is_refused_at_once():
    with h5py.File("u.h5", "w") as file:
        file.create_dataset("state", (10**15, 2), "f8", chunks=(1000, 2))
        file.attrs.update(format_version=1, x_min=0, x_max=1)
    result = attempt(AFSBP, "run", "--input", "u.h5", timeout=60)
    assert result.returncode == 2
    assert "memory" in result.stderr


def test_a_checkpoint_from_another_kind_of_cpu_goes_on_with_a_warning():
    afsbp_run("--steps 3 --checkpoint c.h5")
    other = "sse2" if os.uname().machine == "aarch64" else "neon"
    with h5py.File("c.h5", "r+") as file:
        file["run/settings"].attrs["isa"] = [other]
    result = attempt(AFSBP, "run", "--resume", "c.h5", "--steps", 9)
    assert result.returncode == 0
    assert "last digits will differ" in result.stderr


@pytest.mark.parametrize(
    "save",
    [
        lambda table: table.to_csv("saved"),
        lambda table: table.to_csv(
            "saved", sep=";", decimal=",", encoding="utf-8-sig", lineterminator="\r\n"
        ),
        lambda table: table[["average", "x", "point"]].to_csv(
            "saved", sep="\t", encoding="utf-16", quoting=1
        ),
        lambda table: pd.DataFrame(table.to_numpy()).to_csv("saved"),
        lambda table: pd.DataFrame(table.to_numpy()).to_csv("saved", index=False),
        lambda table: np.savetxt("saved", table),
        lambda table: np.savetxt(
            "saved", table, ["%g", "%.17g", "%.17g"], ",", header="x point average"
        ),
    ],
)
def test_tables_from_pandas_and_numpy_give_the_clean_files_result(save, tmp_path):
    afsbp_run("--cells 23 --steps 2 --output clean.csv")
    save(read_table("clean.csv"))
    afsbp_run("--input saved --steps 0 --output again.csv")
    assert (tmp_path / "again.csv").read_text() == (tmp_path / "clean.csv").read_text()


@pytest.mark.parametrize(
    ("save", "words"),
    [
        (lambda file, u: np.save(file, u), "NumPy array"),
        (lambda file, u: np.savez(file, u), "archive"),
        (lambda file, u: pd.DataFrame(u).to_pickle(file), "pickle"),
        (lambda file, u: file.write(gzip.compress(u)), "gzip file, not text; unpack"),
        (lambda file, u: file.write(bz2.compress(u)), "bzip2"),
        (lambda file, u: file.write(lzma.compress(u)), "xz"),
        (lambda file, u: np.savetxt(file, u.ravel()), "one column"),
        (lambda file, u: np.savetxt(file, u), "two columns"),
    ],
)
def test_what_else_python_saves_is_refused_by_name(save, words, tmp_path):
    with (tmp_path / "saved").open("wb") as file:
        save(file, np.arange(12.0).reshape(6, 2))
    result = attempt(AFSBP, "run", "--input", "saved")
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert words in result.stderr


def test_a_run_resumes_where_locks_bar_other_descriptors(tmp_path):
    afsbp_run("--steps 6 --output whole.h5 --history whole.csv")
    afsbp_run("--steps 3 --output u.h5 --history h.csv --checkpoint c.h5")
    shutil.move("h.csv", "h.csv.partial")
    on_smb = mock_file_system("smb", tmp_path)
    result = attempt(*on_smb, AFSBP, "run", "--resume", "c.h5", "--steps", 6)
    assert (result.returncode, "mock: flock" in result.stderr) == (0, True)
    assert (tmp_path / "u.h5").read_bytes() == (tmp_path / "whole.h5").read_bytes()
    assert (tmp_path / "h.csv").read_text() == (tmp_path / "whole.csv").read_text()


def test_without_locks_only_old_temporary_files_are_removed(tmp_path):
    old, recent = (
        [tmp_path / f".u.h5.afsbp-{digit * 16}.{end}" for end in ("lock", "tmp")] for digit in "01"
    )
    for path in old + recent:
        path.touch()
    for path in [*old, recent[0]]:
        os.utime(path, (0, 0))
    run(*mock_file_system("nolock", tmp_path), AFSBP, "run", "--output", "u.h5")
    assert sorted(tmp_path.glob(".*")) == recent


def test_a_locale_with_decimal_commas_changes_nothing(tmp_path):
    need_programs("localedef")
    need(
        attempt("localedef", "-i", "de_DE", "-f", "UTF-8", tmp_path / "de_DE.UTF-8").returncode
        == 0,
        "locales",
    )
    german = {"LOCPATH": tmp_path, "LC_ALL": "de_DE.UTF-8"}
    assert run("locale", "decimal_point", **german) == ",\n"
    shutil.copy(ROOT / "tests/fixtures/format-1/state.csv", tmp_path)
    flags = "--input state.csv --cfl 0.25 --steps 3 --plot p.svg --output"
    assert afsbp_run(f"{flags} german.csv", **german)["dt"] == afsbp_run(f"{flags} plain.csv")["dt"]
    assert (tmp_path / "german.csv").read_text() == (tmp_path / "plain.csv").read_text()
