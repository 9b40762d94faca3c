"""Each tutorial's commands run, print what it says, and draw its pictures."""

import os
import re
import shutil
import sys
from pathlib import Path

import pytest

from support import BUILD, EXAMPLES, ROOT, need_programs, run


@pytest.mark.parametrize("name", ["solver", "point-update", "plane"])
def test_the_tutorial_does_what_it_says(name, tmp_path):
    need_programs("gnuplot", "pkg-config")
    page = (ROOT / f"docs/tutorials/{name}.md").read_text()
    run("cmake", "--install", BUILD, "--prefix", tmp_path / "prefix")
    (package,) = (tmp_path / "prefix").rglob("afsbp.pc")
    path = [tmp_path / "prefix/bin", os.environ["PATH"]]
    if "```python" in page:
        path.insert(0, Path(sys.executable).parent)
    work = shutil.copytree(EXAMPLES / "tutorials", tmp_path / "work")
    variables = {
        "PATH": ":".join(map(str, path)),
        "PKG_CONFIG_PATH": package.parent,
        "MPLCONFIGDIR": tmp_path,
    }

    output, checked = "", 0
    for language, text in re.findall(r"```(\w+)\n(.*?)```", page, re.S):
        if language == "sh":
            output = run("sh", "-ec", text, cwd=work, **variables)
        elif language == "text":
            assert text in output
            checked += 1
    pictures = re.findall(r"!\[.*\]\((.*)\)", page)
    assert checked > 0
    assert pictures
    assert all((work / picture).stat().st_size > 2000 for picture in pictures)
