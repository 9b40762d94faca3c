"""A user's equation, as the user's compiler sees it."""

import platform

import pytest

from support import ROOT, attempt, need_programs, run

PROGRAM = """
#include <afsbp/physics.hpp>
struct Water {
    static constexpr int fields = 2;
    template <class R> std::array<R, 2> flux(const std::array<R, 2>& u, int) const {
        std::array<R, 2> f;
        for (std::size_t k = 0; k < 2; ++k) f[k] = u[k] * u[1] / u[0];
        return f;
    }
    template <class R> R max_speed(const std::array<R, 2>& u, int) const {
        return abs(u[1] / u[0]) + sqrt(max(u[0], 0));
    }
    MEMBER
};
afsbp::Equation water() { return afsbp::Equation{Water{}}; }
"""


def compile_words(compiler, folder, member=""):
    (folder / "water.cpp").write_text(PROGRAM.replace("MEMBER", member))
    return compiler, "-std=c++20", f"-I{ROOT / 'include'}", folder / "water.cpp"


@pytest.mark.skipif(platform.machine() != "x86_64", reason="it reads x86 assembly")
@pytest.mark.parametrize("compiler", ["g++", "clang++"])
def test_a_struct_compiles_to_wide_vectors_without_calls_at_plain_o2(compiler, tmp_path):
    need_programs(compiler)
    assembly = run(*compile_words(compiler, tmp_path), "-O2", "-S", "-o", "-")
    loops = [part for part in assembly.split(".cfi_endproc") if "vdivpd" in part and "zmm" in part]
    assert len(loops) == 2
    assert all("vsqrtpd" in loop and "\tcall" not in loop for loop in loops)


@pytest.mark.parametrize(
    ("member", "words"),
    [
        ("template <class U> U sources(const U& u) const { return u; }", "close to one"),
        ("double source(double u) const { return u; }", "source"),
    ],
)
def test_a_misspelt_or_ill_formed_member_does_not_compile(member, words, tmp_path):
    result = attempt(*compile_words("g++", tmp_path, member), "-fsyntax-only")
    assert result.returncode != 0
    assert words in result.stderr
