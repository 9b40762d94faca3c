"""The targets. A row bounds the ratio of two times per cell; of several, the worst counts."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count
from math import isqrt
from typing import Literal

from targets import native
from targets.case import Case, State, power_of_two

LARGE = 2**25
MEDIUM = 2**23  # also far larger than a cache, and four times as quick to measure
RIVALS = ("eigen", "loops", "halide", "devito", "pystencils")

SCHEMES = ("central", "upwind")
APPLY = [f"apply/{op}" for op in ("central", "minus", "plus", "mass_diagonal", "mass_upwind")]
ENERGY = ["energy/diagonal", "energy/upwind"]
STEP = [f"step/{scheme}" for scheme in SCHEMES]
STEPS = [f"steps/{scheme}" for scheme in SCHEMES]
RELAXED = [f"relaxed_steps/{scheme}" for scheme in SCHEMES]
ONE_OF_EACH = ["apply/minus", "energy/upwind", "step/upwind", "steps/upwind", RELAXED[1]]

# On the large grid: jobs, at most so many copies, and speed-ups over the best rival and Eigen.
# There is no target where only a count of bytes or the peak of arithmetic sets the ratio.
HEADLINES: list[tuple[list[str], float, float | None, float | None]] = [
    (APPLY, 1.15, 1, None),
    (ENERGY, 0.7, 1, None),
    (STEP, 2, None, None),
    (STEPS, 0.7, None, None),
    (RELAXED, 3, 2, 25),
]

# Bytes beside the state, in states.
MEMORY = dict.fromkeys([*STEPS, *RELAXED, "burgers/relaxed_step", "burgers/limited_step"], 0.05)

# A user's stencil or another mass, and the job on a scheme's own kernels that it is timed against.
GENERAL = {f"{family}/stencil": f"{family}/central" for family in ("step", "steps")} | {
    f"{family}/{scheme}_{mass}": f"{family}/{scheme}"
    for family in ("relaxed_step", "relaxed_steps")
    for scheme, mass in (("upwind", "radau"), ("upwind", "banded"), ("central", "banded"))
}


@dataclass(frozen=True)
class Ratio:
    """Time per cell of `top` over that of `bottom`. Ratios with one anchor are timed together."""

    top: Case
    bottom: Case
    anchor: Case
    label: str = ""


@dataclass(frozen=True)
class Row:
    group: str
    job: str
    sense: Literal["at most", "at least"]
    bound: float | None
    """None if the ratio is only measured."""
    ratios: Sequence[Ratio]
    """A row without any bounds the job's memory."""


# What each group's ratio means, in the order of the table.
GROUPS = {
    "copies": "Time in copies of the state, 2^25 cells",
    "rivals": "Speed-up over the best rival, 2^25 cells",
    "eigen": "Speed-up over Eigen, 2^25 cells",
    "loops": "Speed-up over plain loops, 2^25 cells",
    "limited": "Speed-up of a limited step over plain loops of the same scheme, 2^24 cells",
    "tiles": "Speed-up over plain loops on tiles, 2^25 cells",
    "relaxed-law": "Time over that of a plain step, 2^16 cells on one thread and 2^25 on all",
    "tiny-loop": "Time over that of a plain loop on the same layout, 50 cells",
    "own-loop": "The same on 500 to 2^16 cells, one thread",
    "release-50": "Speed-up over release 0.1.0, the paper's 50 cells",
    "release-2^16": "The same on 2^16 cells, one thread",
    "release-2^25": "The same on 2^25 cells",
    "release": "The same for the other jobs, on 50 to 2^23 cells",
    "start": "Speed-up of `run --cells 1e7 --steps 0` over release 0.1.0",
    "formula": "Time of `run` with a cubic formula for its flux over `burgers`, 2^16 cells",
    "busy": "Time of `run` on two threads over one, beside a busy process, 10,000 cells",
    "vectorized": "Time of Python's `project` with `vectorized=True` over without, 10^6 cells",
    "scipy": "Time over that of SciPy's CSR: `D @ U`, 2000 by 2000, and `D @ u`, 50 cells",
    "small-eigen": "Speed-up over Eigen, 2^12 cells, one thread",
    "small-loops": "Speed-up over plain loops, 2^12 cells, one thread",
    "python": "Time from Python over that from C++, 2^22 cells",
    "paper": "Speed-up over Eigen, the paper's 50 cells",
    "float": "Speed-up of float over double, 2^23 cells",
    "avx2-copies": "Time in copies of the state with AVX2, 2^23 cells",
    "avx2-width": "Time with AVX2 over that with AVX-512, which is twice as wide, 2^23 cells",
    "shapes": "Time on odd, prime and unaligned grids over that on their round neighbours",
    "threads": "Time on two threads over that on one, 2^4 to 2^23 cells",
    "scaling": "Speed-up of two threads over one, 2^23 cells",
    "subnormal": "Time on a pulse with subnormal tails over that on a smooth state, 2^23 cells",
    "flushed": "The same with `flush_subnormals`",
    "flat": "Time per cell on 2^26 and 2^28 cells over that on 2^24",
    "memory": "Memory beside the state, in states, 2^25 cells",
    "general-small": "Time with a user's stencil or another mass over a scheme's own, 2^16 cells",
    "general-large": "The same on 2^25 cells",
    "general-memory": "Their memory beside the state, in states, 2^25 cells",
    "mesh-copies": "Time in copies of the state on uneven cells at a varying speed, 2^24 cells",
    "mesh-loops": "Speed-up over plain loops with a pass a stage, on the same",
    "open-ends": "Time with open ends over that of the periodic run, 2^24 cells",
    "mesh-memory": "Memory in states, 2^25 cells; edges count 0.5, and an open job's own state 1",
    "plane-copies": "Time in copies of the state, 4096 by 4096 cells",
    "plane-relaxed": "Time of a relaxed step over that of a plain one, on the same",
    "plane-loops": "Speed-up over plain loops with a pass a stage, on the same",
    "plane-compilers": "Speed-up over the better of Halide and Devito, on the same",
    "plane-memory": "Memory beside the state, in states, on the same",
}


def usual(job: str, cells: int = LARGE) -> Case:
    return Case(job, State(cells), native.default_threads(), native.default_isa())


def _against(anchor: Case, other: Case, label: str = "") -> Ratio:
    return Ratio(other, anchor, anchor, label)


def _rival(ours: Case, name: str) -> Ratio:
    return _against(ours, replace(ours, contender=name), name)


def _headline_rows() -> Iterator[Row]:
    for jobs, copies, over_best, over_eigen in HEADLINES:
        for job in jobs:
            # Eigen and the loops take steps one by one, so one timing serves two rows.
            ours, single = usual(job), usual(re.sub("^steps/", "step/", job))
            rivals = {
                name: Ratio(
                    replace(single if name in ("eigen", "loops") else ours, contender=name),
                    ours,
                    single,
                    name,
                )
                for name in RIVALS
            }
            yield Row("copies", job, "at most", copies, [Ratio(ours, usual("copy"), single)])
            yield Row("rivals", job, "at least", over_best, list(rivals.values()))
            yield Row("eigen", job, "at least", over_eigen, [rivals["eigen"]])


def _burgers_rows() -> Iterator[Row]:
    slopes, step = usual("burgers/slopes"), usual("burgers/step")
    yield Row("copies", slopes.job, "at most", 1.3, [Ratio(slopes, usual("copy"), slopes)])
    yield Row("loops", step.job, "at least", 3, [_rival(step, "loops")])
    yield Row("tiles", step.job, "at least", None, [_rival(step, "tiles")])
    limited = usual("burgers/limited_step", 2**24)
    yield Row("limited", limited.job, "at least", 3, [_rival(limited, "limited_loops")])
    sizes = (replace(usual(step.job, 2**16), threads=1), step)
    relaxed = [
        _against(plain, replace(plain, job="burgers/relaxed_step"), power_of_two(plain.state.cells))
        for plain in sizes
    ]
    yield Row("relaxed-law", "burgers/relaxed_step", "at most", 3, relaxed)


def _axis_rows() -> Iterator[Row]:
    anchor = usual("apply/slow_axis")
    for job in (anchor.job, "apply/fast_axis"):
        yield Row("copies", job, "at most", 1.3, [Ratio(usual(job), usual("copy"), anchor)])


def _over(ours: Case, name: str, label: str = "") -> Ratio:
    return Ratio(ours, replace(ours, contender=name), ours, label)


def _alone(job: str, cells: int) -> Case:
    return replace(usual(job, cells), threads=1)


def _call_rows() -> Iterator[Row]:
    for job in [*APPLY, "stage/central", "stage/upwind", *ENERGY]:
        bound = 1.5 if job in ENERGY else 1.25
        yield Row("tiny-loop", job, "at most", bound, [_over(_alone(job, 50), "interleaved")])
        larger = [
            _over(_alone(job, n), "interleaved", power_of_two(n)) for n in (500, 2**12, 2**16)
        ]
        yield Row("own-loop", job, "at most", 1, larger)


def _release_rows() -> Iterator[Row]:
    for job in RELAXED:
        paper = replace(usual(job), state=State(50, profile="smooth"), threads=1)
        for ours, bound in ((paper, 2), (_alone(job, 2**16), 1.3), (usual(job), 1.3)):
            yield Row(
                f"release-{power_of_two(ours.state.cells)}",
                job,
                "at least",
                bound,
                [_rival(ours, "release")],
            )
    others = [
        "stage/upwind",
        "relaxed_step/central",
        "relaxed_step/upwind",
        "burgers/slopes",
        "burgers/step",
    ]
    for job in APPLY + ENERGY + STEP + STEPS + others:
        sizes = [_alone(job, cells) for cells in (50, 2**12, 2**16)] + [usual(job, MEDIUM)]
        ratios = [
            _against(ours, replace(ours, contender="release"), power_of_two(ours.state.cells))
            for ours in sizes
        ]
        yield Row("release", job, "at least", 1, ratios)


def _program_rows() -> Iterator[Row]:
    start, formula = usual("run/start", 10**7), usual("run/formula", 2**16)
    yield Row("start", start.job, "at least", 5, [_rival(start, "release")])
    yield Row(
        "formula",
        formula.job,
        "at most",
        4,
        [_against(replace(formula, job="run/burgers"), formula)],
    )
    busy = _two_threads("run/beside_a_busy_process", 10_000)
    yield Row("busy", busy.top.job, "at most", 1.3, [busy])
    project = usual("python/project", 10**6)
    yield Row("vectorized", project.job, "at most", 0.15, [_over(project, "scalar")])
    for job, cells in (("python/matrix_product", 2000 * 1000), ("python/vector_product", 50)):
        yield Row("scipy", job, "at most", 0.7, [_over(usual(job, cells), "scipy")])


def _variant_rows() -> Iterator[Row]:
    for jobs, copies, *_ in HEADLINES:
        for job in jobs:
            ours, copy = usual(job, MEDIUM), usual("copy", MEDIUM)
            in_float = replace(ours, state=State(MEDIUM, "float"))
            yield Row("float", job, "at least", 1.7, [Ratio(ours, in_float, ours)])
            if ours.isa != "avx512":
                continue
            # Where arithmetic binds, and not memory, half the width may take twice the time.
            avx2 = replace(ours, isa="avx2")
            if job in STEPS + RELAXED:
                yield Row("avx2-width", job, "at most", 2, [_against(ours, avx2)])
            else:
                yield Row("avx2-copies", job, "at most", copies, [Ratio(avx2, copy, ours)])


def _small_rows() -> Iterator[Row]:
    for job in APPLY:
        ours = _alone(job, 2**12)
        yield Row("small-eigen", job, "at least", 8, [_rival(ours, "eigen")])
        yield Row("small-loops", job, "at least", None, [_rival(ours, "loops")])
    for job in [f"relaxed_step/{scheme}" for scheme in SCHEMES] + RELAXED:
        ours = replace(usual(job), state=State(50, profile="smooth"), threads=1)
        yield Row("paper", job, "at least", 3, [_rival(ours, "eigen")])


def _python_rows() -> Iterator[Row]:
    for job in ("apply/minus", "apply/mass_upwind"):
        yield Row("python", job, "at most", 1.1, [_rival(usual(job, 2**22), "python")])


def _prime_above(number: int) -> int:
    return next(n for n in count(number + 1) if all(n % d for d in range(2, isqrt(n) + 1)))


def _shapes(job: str) -> Iterator[Ratio]:
    for cells in (2**12, 2**18, MEDIUM):
        ours = usual(job, cells)
        shapes = {
            "odd": State(cells + 1),
            "prime": State(_prime_above(cells + 1)),
            "unaligned": State(cells, offset=1),
        }
        for name, state in shapes.items():
            yield _against(ours, replace(ours, state=state), f"{name}, {power_of_two(cells)}")


def _two_threads(job: str, cells: int) -> Ratio:
    ours = usual(job, cells)
    return Ratio(replace(ours, threads=2), replace(ours, threads=1), ours, power_of_two(cells))


def _cliff_rows() -> Iterator[Row]:
    for job in ONE_OF_EACH:
        ours = usual(job, MEDIUM)
        yield Row("shapes", job, "at most", 1.15, list(_shapes(job)))
        yield Row("threads", job, "at most", 1.1, [_two_threads(job, 2**k) for k in range(4, 24)])
        smooth = replace(ours, state=State(MEDIUM, profile="smooth"))
        pulse = replace(ours, state=State(MEDIUM, profile="pulse"))
        flushed = replace(pulse, flush_subnormals=True)
        yield Row("subnormal", job, "at most", 1.5, [Ratio(pulse, smooth, ours)])
        yield Row("flushed", job, "at most", 1.5, [Ratio(flushed, smooth, ours)])
    for job in STEPS:
        two = _two_threads(job, MEDIUM)
        yield Row("scaling", job, "at least", 1.7, [Ratio(two.bottom, two.top, two.anchor)])
    for job in ("apply/minus", "energy/upwind", "step/upwind", "relaxed_step/upwind"):
        base, anchor = usual(job, 2**24), usual(job, 2**28)
        ratios = [Ratio(usual(job, n), base, anchor, power_of_two(n)) for n in (2**26, 2**28)]
        yield Row("flat", job, "at most", 1.15, ratios)


def _general_rows() -> Iterator[Row]:
    for job, own in GENERAL.items():
        for group, cells in (("general-small", 2**16), ("general-large", LARGE)):
            yield Row(group, job, "at most", 2, [_against(usual(own, cells), usual(job, cells))])
        yield Row("general-memory", job, "at most", 0.05, [])


def _mesh_rows() -> Iterator[Row]:
    cells = 2**24
    copy = usual("copy", cells)
    # A copy moves 4 values a cell, and a right-hand side 3 or 4 coefficients beside those.
    for job, bound in (
        ("slopes_upwind", 1.2 * 7 / 4),
        ("slopes_central", 1.2 * 8 / 4),
        ("step_upwind", None),
        ("step_central", None),
        ("relaxed_step", None),
    ):
        ours = usual(f"transport/{job}", cells)
        yield Row("mesh-copies", ours.job, "at most", bound, [Ratio(ours, copy, ours)])
    step = usual("transport/step_upwind", cells)
    yield Row("mesh-loops", step.job, "at least", 2.5, [_rival(step, "transport_loops")])
    for scheme in SCHEMES:
        periodic, ours = usual(f"steps/{scheme}", cells), usual(f"open_steps/{scheme}", cells)
        yield Row("open-ends", ours.job, "at most", 1.2, [_against(periodic, ours)])
        # The tiles get the same allowance as in MEMORY.
        yield Row("mesh-memory", f"transport/step_{scheme}", "at most", 2 + 0.5 + 0.05, [])
        yield Row("mesh-memory", ours.job, "at most", 1 + 0.05, [])
    yield Row("mesh-memory", "transport/relaxed_step", "at most", 2 + 0.5 + 0.05, [])


def _plane_rows() -> Iterator[Row]:
    """The large state has as many values as 4096 by 4096 cells."""
    copy = usual("copy")
    for call, copies in (("slopes", 1.3), ("energy", 0.8), ("step", 4)):
        for scheme in SCHEMES if call == "energy" else (*SCHEMES, "classic"):
            ours = usual(f"plane/{call}_{scheme}")
            yield Row("plane-copies", ours.job, "at most", copies, [Ratio(ours, copy, ours)])
    for scheme in SCHEMES:
        step, relaxed = usual(f"plane/step_{scheme}"), usual(f"plane/relaxed_step_{scheme}")
        compilers = [_rival(step, f"{name}_2d") for name in ("halide", "devito")]
        yield Row("plane-relaxed", relaxed.job, "at most", 2.5, [_against(step, relaxed)])
        yield Row("plane-loops", step.job, "at least", 3, [_rival(step, "loops_2d")])
        yield Row("plane-compilers", step.job, "at least", 1.3, compilers)
        for case in (step, relaxed):
            yield Row("plane-memory", case.job, "at most", 0.1, [])


def all_rows() -> list[Row]:
    memory = [Row("memory", job, "at most", bound, []) for job, bound in MEMORY.items()]
    makers = (
        _headline_rows,
        _burgers_rows,
        _variant_rows,
        _small_rows,
        _python_rows,
        _cliff_rows,
        _axis_rows,
        _call_rows,
        _release_rows,
        _program_rows,
        _general_rows,
        _mesh_rows,
        _plane_rows,
    )
    rows = [row for make in makers for row in make()] + memory
    return sorted(rows, key=lambda row: list(GROUPS).index(row.group))
