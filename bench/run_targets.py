"""Measures the rows of targets/rows.py, and prints their tables."""

import argparse
import re
import sys
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from targets import native, table
from targets.measure import Settings, measure, measure_memory
from targets.rows import NAMES, MemoryRow, Row, figures, guards
from targets.timing import Effort


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("rows", nargs="?", default="", help="a regular expression for the names of rows [all]")
    add("--list", action="store_true", help="only list those rows")
    add("--build", type=Path, default=Path("build"), help="the build directory [build]")
    add("--without", nargs="+", choices=NAMES, default=[], help="leave these contenders out")
    add("--rounds", type=int, default=5, help="the least number of paired runs [5]")
    add("--max-log-cells", type=int, default=63, metavar="K", help="shrink grids to 2^K cells")
    add("--check", action="store_true", help="only see that all runs and agrees, on small grids")
    add("--out", type=Path, help="write figures.md, targets.md and pairs.md to this directory")
    return parser


def _without(rows: Iterable[Row], contenders: Iterable[str]) -> list[Row]:
    rows, left_out = list(rows), set(contenders)
    named = {pair.other.contender for row in rows for pair in row.pairs}
    for release in sorted(named.intersection(native.RELEASES) - left_out):
        if not native.has_release(release):
            print(f"Release {release} is not built, so its rows are left out.", file=sys.stderr)
            left_out.add(release)
    kept = ([pair for pair in row.pairs if pair.other.contender not in left_out] for row in rows)
    return [replace(row, pairs=pairs) for row, pairs in zip(rows, kept, strict=True) if pairs]


def _settings(arguments: argparse.Namespace) -> Settings:
    if arguments.check:
        return Settings(Effort(1, 1, 0), tune=False, max_cells=2**16)
    effort = Effort(max(1, arguments.rounds), max(25, arguments.rounds), seconds=0.5)
    return Settings(effort, tune=True, max_cells=2**arguments.max_log_cells)


def main() -> None:
    parser = _parser()
    arguments = parser.parse_args()
    native.open_bridge(arguments.build)
    every: list[Row | MemoryRow] = [*figures(), *guards()]
    rows = [row for row in every if re.search(arguments.rows, row.name)]
    if not rows:
        parser.error(f"no row matches '{arguments.rows}'; --list shows them")
    if arguments.list:
        print("\n".join(f"{row.name:24}{row.text}" for row in rows))
        return

    settings = _settings(arguments)
    timed = _without((row for row in rows if isinstance(row, Row)), arguments.without)
    results = measure(timed, settings)
    memory = [(row, measure_memory(row, settings)) for row in rows if isinstance(row, MemoryRow)]
    in_manual = {row.name for row in figures()}
    is_shrunk = any(pair.ours != settings.cap(pair.ours) for row in timed for pair in row.pairs)
    note = f"**Larger grids were shrunk to {settings.max_cells:,} cells.**\n\n" if is_shrunk else ""
    texts = {
        "pairs.md": note + table.pairs(results),
        "targets.md": note + table.targets(results, memory),
        "figures.md": note + table.figures([r for r in results if r.row.name in in_manual]),
    }
    if arguments.out:
        arguments.out.mkdir(parents=True, exist_ok=True)
        for name, text in texts.items():
            (arguments.out / name).write_text(text)
    else:
        print(texts["pairs.md"])
    ran = f"{len(results) + len(memory)} rows ran, and the rivals agree."
    print(ran if arguments.check else texts["targets.md"])


if __name__ == "__main__":
    main()
