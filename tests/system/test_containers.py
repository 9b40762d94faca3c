"""Limits that only a mount can give: a CPU quota, and a disk that fills up."""

import json

import pytest

from support import BUILD, attempt, need

AFSBP = BUILD / "afsbp"


def with_own_mounts(script, directory):
    private = ["unshare", "--map-root-user", "--mount"]
    need(attempt("sh", "-c", '"$@"', "sh", *private, "true").returncode == 0, "a usable unshare")
    return attempt(*private, "sh", "-ec", script, AFSBP, cwd=directory)


@pytest.mark.parametrize(
    ("variables", "threads"),
    [("-u OMP_NUM_THREADS", 1), ("OMP_NUM_THREADS=", 1), ("OMP_NUM_THREADS=2", 2)],
)
def test_the_default_threads_follow_a_cpu_quota(variables, threads, tmp_path):
    script = f"""
        mount -t tmpfs none /sys/fs/cgroup
        echo '50000 100000' > /sys/fs/cgroup/cpu.max
        echo '0::/' > groups
        mount --bind groups /proc/$$/cgroup
        exec env {variables} "$0" info --json"""
    result = with_own_mounts(script, tmp_path)
    assert result.returncode == 0, result.stderr
    assert json.loads(result.stdout)["threads"] == threads


@pytest.mark.parametrize("flags", ["--output u.csv", "--output u.h5", "--checkpoint u.h5"])
@pytest.mark.parametrize("room", ["4k", "64k"])
def test_a_full_disk_is_an_error_that_leaves_the_older_file(flags, room, tmp_path):
    name = flags.split()[1]
    script = f"""
        mkdir disk && mount -t tmpfs -o size={room} none disk && cd disk
        echo older > {name}
        "$0" run --cells 1e4 --steps 1 {flags} || echo $?
        ls -A && cat {name}"""
    result = with_own_mounts(script, tmp_path)
    assert result.stdout.split() == ["1", name, "older"]
    assert result.stderr == f"afsbp: error: cannot write {name}: No space left on device\n"
