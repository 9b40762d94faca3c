"""Plain loops that take all stages of Burgers' step on one tile after the other."""

from peers.loops_rival import loops_with

RIVAL = loops_with(["split"], [f", tiles of {cells}" for cells in (256, 1024, 4096)])
