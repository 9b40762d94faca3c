"""Measures the speed targets and prints their table."""

import argparse
import json
import re
import sys
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path

from targets import native, table
from targets.measure import Settings, measure
from targets.rows import GROUPS, RIVALS, Row, all_rows
from targets.timing import Effort


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("rows", nargs="?", default="", help=f"a regex on 'GROUP JOB'; groups: {', '.join(GROUPS)}")
    add("--build", type=Path, default=Path("build"), help="the build directory [build]")
    add("--rivals", nargs="*", choices=RIVALS, default=RIVALS, help="only these; none if empty")
    add("--rounds", type=int, default=3, help="the least number of paired runs [3]")
    add("--max-log-cells", type=int, default=63, metavar="K", help="shrink grids to 2^K cells")
    add("--check", action="store_true", help="only see that all runs and agrees, on small grids")
    add("--out", type=Path, help="also write targets.json and targets.md to this directory")
    return parser


def _select(pattern: str, rivals: Sequence[str]) -> list[Row]:
    left_out = set(RIVALS) - set(rivals)
    if not (native.release_directory() / "afsbp").exists():
        print("Release 0.1.0 is not built, so its rows are left out.", file=sys.stderr)
        left_out.add("release")
    left_out |= {f"{name}_2d" for name in left_out}
    rows = []
    for row in all_rows():
        ratios = [ratio for ratio in row.ratios if ratio.top.contender not in left_out]
        if re.search(pattern, f"{row.group} {row.job}") and (ratios or not row.ratios):
            rows.append(replace(row, ratios=ratios))
    return rows


def main() -> None:
    parser = _parser()
    arguments = parser.parse_args()
    native.open_bridge(arguments.build)
    rows = _select(arguments.rows, arguments.rivals)
    if not rows:
        parser.error(f"no row matches '{arguments.rows}'")
    if arguments.check:
        settings = Settings(Effort(1, 1, 0), tune=False, max_cells=2**16)
    else:
        effort = Effort(max(1, arguments.rounds), max(15, arguments.rounds), seconds=0.5)
        settings = Settings(effort, tune=True, max_cells=2**arguments.max_log_cells)

    verdicts, timings = measure(rows, settings)
    text = table.markdown(verdicts, timings)
    print(f"{len(rows)} rows ran, and the rivals agree." if arguments.check else text)
    if arguments.out:
        figures = {
            "machine": table.machine(),
            "targets": list(map(asdict, verdicts)),
            "timings": list(map(asdict, timings)),
        }
        arguments.out.mkdir(parents=True, exist_ok=True)
        (arguments.out / "targets.json").write_text(json.dumps(figures, indent=1))
        (arguments.out / "targets.md").write_text(text)


if __name__ == "__main__":
    main()
