"""The loop that a user would write on the library's own layout."""

from peers.loops_rival import loops_with

RIVAL = loops_with(["interleaved"])
