"""States whose values are filtered, kept in other files, or not there at all."""

import os
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

from support import BUILD, attempt

VALUES = np.arange(1.0, 17.0).reshape(8, 2)


@pytest.fixture(autouse=True)
def in_an_empty_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def new_state(name="u.h5"):
    file = h5py.File(name, "w")
    file.attrs.update(format_version=1, x_min=0, x_max=1)
    return file


def save(name, values, **options):
    with new_state(name) as file:
        file.create_dataset("state", data=values, **options)


def save_virtual(name, *sources):
    """Each source gives four of the eight rows."""
    layout = h5py.VirtualLayout((8, 2), "f8")
    for i, source in enumerate(sources):
        layout[4 * i : 4 * i + 4] = h5py.VirtualSource(source, "state", (4, 2))
    with new_state(name) as file:
        file.create_virtual_dataset("state", layout)


def save_halves(name="u.h5"):
    save("a.h5", VALUES[:4])
    save("b.h5", VALUES[4:])
    save_virtual(name, "a.h5", "b.h5")


def load(name, **variables):
    flags = ["--input", name, "--steps", 0, "--output", "u.csv"]
    return attempt(BUILD / "afsbp", "run", *flags, timeout=60, **variables)


def assert_read(values, name="u.h5", warning="", **variables):
    result = load(name, **variables)
    assert (result.returncode, result.stderr.count("\n")) == (0, bool(warning)), result.stderr
    assert warning in result.stderr
    assert np.array_equal(np.loadtxt("u.csv", delimiter=",", skiprows=1)[:, 1:], values)
    Path("u.csv").unlink()


def assert_refused(*words, name="u.h5", **variables):
    result = load(name, **variables)
    assert (result.returncode, result.stderr.count("\n")) == (2, 1), result.stderr
    assert all(word in result.stderr for word in (name, *words)), result.stderr
    assert not Path("u.csv").exists()


def test_a_missing_filter_is_named_if_the_values_need_it():
    save("u.h5", np.ones((1000, 2)), compression="lzf")
    assert_refused("'lzf'", "32000", "gzip", "HDF5_PLUGIN_PATH", HDF5_PLUGIN_PRELOAD="::")
    noise = np.random.default_rng(0).normal(size=(4, 2))
    save("u.h5", noise, compression="lzf")
    assert_read(noise, HDF5_PLUGIN_PRELOAD="::")


def test_a_later_file_format_is_not_called_damage():
    save("u.h5", VALUES)
    saved = Path("u.h5").read_bytes()
    with h5py.File("u.h5") as file:
        # A layout message: its version, its class, and the address of the values.
        layout = saved.index(b"\3\1" + file["state"].id.get_offset().to_bytes(8, "little"))
    for version_at in (8, layout):
        Path("u.h5").write_bytes(saved[:version_at] + b"\x09" + saved[version_at + 1 :])
        assert_refused("does not know", "libver", "newer HDF5")


def test_a_name_with_version_in_it_is_not_blamed_on_hdf5():
    save("u.h5", VALUES)
    with h5py.File("u.h5", "r+") as file:
        del file.attrs["format_version"]
    assert_refused("'format_version' is missing")
    with new_state() as file:
        file["state"] = h5py.SoftLink("/version_2")
    assert_refused("link to '/version_2'")
    Path("version.h5").write_text("x")
    assert "newer HDF5" not in load("version.h5").stderr


def test_a_file_that_its_writer_has_locked_is_not_called_damaged():
    save("u.h5", VALUES)
    with h5py.File("u.h5", "r+", locking=True):
        assert_refused("locked", "close it", HDF5_USE_FILE_LOCKING="TRUE")


def test_virtual_sources_are_found_wherever_hdf5_finds_them(tmp_path):
    save_halves()
    assert_read(VALUES)
    save_virtual("absolute.h5", str(tmp_path / "a.h5"), "/moved/since/b.h5")
    assert_read(VALUES, "absolute.h5")
    Path("far").mkdir()
    shutil.move("u.h5", "far")
    assert_read(VALUES, "far/u.h5")
    for name in ("a.h5", "b.h5"):
        shutil.move(name, "far")
    assert_read(VALUES, "far/u.h5")
    Path("link.h5").symlink_to("far/u.h5")
    assert_read(VALUES, "link.h5")
    shutil.move("far/u.h5", ".")
    assert_read(VALUES, HDF5_VDS_PREFIX="nowhere:far")
    assert_read(VALUES, HDF5_VDS_PREFIX="${ORIGIN}/far")


@pytest.mark.parametrize("prefix", ["nowhere:${ORIGIN}/far", "${ORIGIN}/far:nowhere"])
def test_a_source_that_hdf5_misses_in_a_list_with_origin_is_not_read_as_zeros(prefix):
    save_halves()
    Path("far").mkdir()
    shutil.move("b.h5", "far")
    assert_refused("b.h5", "${ORIGIN}", "not in a list", HDF5_VDS_PREFIX=prefix)
    assert_read(VALUES, HDF5_VDS_PREFIX=f"{prefix}:far")


@pytest.mark.parametrize("own_name", [".", "./u.h5"])
def test_a_virtual_dataset_may_draw_on_its_own_file_and_grow(own_name):
    with new_state() as file:
        source = file.create_dataset("100%", data=VALUES, maxshape=(None, 2))
        layout = h5py.VirtualLayout((8, 2), "f8", maxshape=(None, 2))
        rows = slice(0, h5py.h5s.UNLIMITED)
        layout[rows] = h5py.VirtualSource(own_name, "100%%", source.shape, maxshape=(None, 2))[rows]
        file.create_virtual_dataset("state", layout)
    assert_read(VALUES)


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda: Path("b.h5").unlink(), ["b.h5", "missing", "HDF5_VDS_PREFIX"]),
        (lambda: Path("b.h5").write_text("x"), ["b.h5", "unreadable"]),
        (lambda: new_state("b.h5").close(), ["'state' in b.h5", "missing"]),
        (lambda: save("b.h5", VALUES[:3]), ["'state' in b.h5", "too small"]),
        (lambda: save("b.h5", None, shape=(4, 2), dtype="f8"), ["b.h5", "never written"]),
        (lambda: save_virtual("b.h5", "gone.h5"), ["gone.h5", "missing"]),
        (lambda: save_virtual("b.h5", "u.h5"), ["its own source"]),
    ],
)
def test_a_virtual_dataset_without_its_source_is_refused(damage, words):
    save_halves()
    damage()
    assert_refused(*words)


def test_external_storage_must_be_whole():
    save("u.h5", VALUES, external=[("a.raw", 8, 64), ("b.raw", 0, h5py.h5f.UNLIMITED)])
    assert_read(VALUES)
    Path("far").mkdir()
    for name in ("a.raw", "b.raw"):
        shutil.move(name, "far")
    assert_refused("a.raw", "missing", "HDF5_EXTFILE_PREFIX")
    assert_read(VALUES, HDF5_EXTFILE_PREFIX="${ORIGIN}/far")
    os.truncate("far/b.raw", 63)
    assert_refused("b.raw", "too short", HDF5_EXTFILE_PREFIX="far")


def test_a_link_that_leads_nowhere_is_named():
    save("a.h5", VALUES)
    with new_state() as file:
        file["state"] = h5py.ExternalLink("a.h5", "state")
    assert_read(VALUES)
    Path("a.h5").unlink()
    assert_refused("link to 'state' in a.h5")
    with new_state() as file:
        file["state"] = h5py.SoftLink("/last")
    assert_refused("link to '/last'")


@pytest.mark.parametrize("options", [{}, {"chunks": (3, 2), "compression": "gzip"}])
def test_a_state_that_was_never_written_needs_a_fill_value(options):
    save("u.h5", None, shape=(8, 2), dtype="f8", **options)
    assert_refused("never written")
    save("u.h5", None, shape=(8, 2), dtype="f8", fillvalue=2.5, **options)
    assert_read(np.full((8, 2), 2.5), warning="fill value 2.5")


def test_a_state_that_was_written_in_part_gets_a_warning():
    half = np.vstack([VALUES[:4], np.zeros((4, 2))])
    with new_state() as file:
        file.create_dataset("state", (8, 2), "f8", chunks=(3, 2))[:4] = VALUES[:4]
    assert_read(half, warning="never written")
    save("a.h5", VALUES[:4])
    save_virtual("u.h5", "a.h5")
    assert_read(half, warning="never written")
