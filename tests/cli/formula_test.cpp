// The reader of formulas.
#include "cli/harness.hpp"
#include "formula/expression.hpp"
#include "formula/parser.hpp"
#include "support/compare.hpp"
#include "support/states.hpp"

#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <stdexcept>
#include <string>
#include <thread>
#include <utility>
#include <vector>

namespace afsbp::test {
namespace {

double value_of(std::string_view text, double x = 0) {
    return cli::Expression(text, "x")(x);
}

std::string refusal_of(std::string_view text) {
    try {
        return "no refusal, but " + std::to_string(value_of(text));
    } catch (const std::invalid_argument& error) {
        return error.what();
    }
}

std::string repeated(std::string_view text, int times) {
    std::string result;
    for (int i = 0; i < times; ++i) {
        result += text;
    }
    return result;
}

// Configs and checkpoints store formulas as text. These values were printed by release 0.1.0.
TEST(Formula, KeepsItsReleasedValue) {
    struct Row {
        const char* text;
        double right; // at x = 0.7
        double left;  // at x = -2.5
    };
    const std::vector<Row> rows{
        {"1. + .5 + 1.e2 + 1E3 + 2e+1 + 25e-1 + 010", 1134, 1134},
        {"1e-400", 0, 0},
        {"4e-324", 5e-324, 5e-324},
        {"1.7976931348623157e308", 1.7976931348623157e+308, 1.7976931348623157e+308},
        {"pi + _pi*x", 5.340707511102648, -4.71238898038469},
        {"e - _e*x", 0.8154845485377136, 9.513986399606658},
        {"-x^2", -0.48999999999999994, -6.25},
        {"2^-x^2", 0.712025097798536, 0.013139006488339289},
        {"2^-x*3", 1.8467166200173746, 16.970562748477143},
        {"2**3^x", 4.461934328699703, 1.0454688157912146},
        {"2/-x*3", -8.571428571428571, 2.4000000000000004},
        {"2/-x/3", -0.9523809523809524, 0.26666666666666666},
        {"1 - x - 3", -2.7, 0.5},
        {"2--x + 2++x", 5.4, -1},
        {"1e16 + x - 1e16", 0, -2},
        {"(x - 0.7)*1e300", 0, -3.2e+300},
        {"1 + x < 2*x + 1", 1, 0},
        {"(x < 0.7) + 2*(x <= 0.7) + 4*(x > 0.7) + 8*(x >= 0.7) + 16*(x == 0.7) + 32*(x != 0.7)",
         26, 35},
        {"(0.4 < x) < 0.6", 0, 1},
        {"x < 0 == 0", 1, 0},
        {"x > 0 != 1", 0, 1},
        {"x > 0 || 0 && 0", 1, 0},
        {"0.5 && x", 1, 1},
        {"0 || x", 1, 1},
        {"0/0 ? x : 2", 0.7, -2.5},
        {"x > 0 ? 1 : x < -3 ? 2 : 3", 1, 3},
        {"x > 0 ? x > 1 ? 1 : 2 : 3", 2, 3},
        {"x > 0 ? 2 : 3 + 10", 2, 13},
        {"x > 0 ? sqrt(x) : -1", 0.8366600265340756, -1},
        {"max(x > 0 ? 2 : 3, 2.5)", 2.5, 3},
        {"sin(x) + 2*cos(x) + 4*tan(x)", 5.543055583658986, 0.7873298137568172},
        {"asin(x/3) + 2*acos(x/3) + 4*atan(x)", 5.348992274425827, -0.6344563618025871},
        {"atan2(x, -2)", 2.8049178342030663, -2.2455372690184494},
        {"sinh(x) + 2*cosh(x) + 4*tanh(x)", 5.686392821570074, 2.267917285681863},
        {"asinh(abs(x))", 0.6526665660823557, 1.6472311463710958},
        {"acosh(4 + x)", 2.2291952476789585, 0.9624236501192069},
        {"atanh(x/3)", 0.2377118483575374, -1.1989476363991853},
        {"exp(x) + erf(x)", 2.691553901307895, -0.9175080493586562},
        {"log(3 + x) + 2*ln(3 + x) + 4*log10(3 + x)", 6.197805355218517, -3.2835615243357603},
        {"log2(3 + x)", 1.8875252707415877, -1},
        {"pow(3, x) + sqrt(3 + x)", 4.0812076861417275, 0.771256811096506},
        {"sign(x) + 2*sign(0) + 4*sign(0/0)", 1, -1},
        {"floor(x) + 10*ceil(x)", 10, -23},
        {"rint(x) + 10*rint(2.5) + 100*rint(-0.5)", 31, 28},
        {"mod(x, 2)", 0.7, 1.5},
        {"mod(x, -2)", -1.3, -0.5},
        {"mod(1, 0.1) + mod(x, 0.5)", 0.19999999999999996, 0},
        {"min(x) + min(1, x, 0)", 0.7, -5},
        {"max(x) + max(-1, x, -3)", 1.4, -3.5},
        {"max(0, sqrt(1 - x^2))", 0.714142842854285, 0},
        {"sum(x) + sum(1, x, 3)", 5.4, -1},
        {"avg(x) + avg(1, x, 3)", 2.2666666666666666, -2},
        {"atan2(sum(-0), x)", 0, std::numbers::pi},
        {"\t1\r+ x", 1.7, -1.5},
        {"1\u00a0\u2212\u202fx\u200b", 0.30000000000000004, 3.5},
    };
    for (const auto& [text, right, left] : rows) {
        EXPECT_DOUBLE_EQ(value_of(text, 0.7), right) << text;
        EXPECT_DOUBLE_EQ(value_of(text, -2.5), left) << text;
    }
}

TEST(Formula, ChainsComparisonsAsMathematicsDoes) {
    const std::vector<std::pair<const char*, const char*>> same{
        {"0.4<x<0.6", "0.4<x && x<0.6"},
        {"0.6 >= x > 0.4", "0.6>=x && x>0.4"},
        {"0 < x <= 2*x < 1", "0<x && 2*x<1"},
        {"0 < x > 0.5", "x>0.5"},
        {"2 == x == 2", "x==2"},
        {"0.5 != x < 1", "x!=0.5 && x<1"},
        {"1 < 2 == x", "x==2"},
        {"0.4 < x < 0.6 == 0", "x<=0.4 || x>=0.6"},
        {"0 < x < 0.5 || 1 < x < 3 ? x : 7", "(0<x && x<0.5) || (1<x && x<3) ? x : 7"}};
    for (const auto& [chain, spelled_out] : same) {
        for (const double x : {-1.0, 0.0, 0.4, 0.45, 0.5, 0.6, 1.0, 2.0}) {
            EXPECT_EQ(value_of(chain, x), value_of(spelled_out, x)) << chain << " at " << x;
        }
    }
}

// Where a textbook's formula cancels, overflows or rounds twice. The values are from series.
TEST(Formula, IsRightToTheLastDigits) {
    using std::numbers::ln10;
    using std::numbers::ln2;
    const std::vector<std::pair<const char*, double>> close{
        {"asinh(-1e7)", -(ln2 + 7 * ln10 + 0.25e-14)},
        {"asinh(1e-20)", 1e-20},
        {"asinh(1e200)", ln2 + 200 * ln10},
        {"acosh(1e200)", ln2 + 200 * ln10},
        {"acosh(1 + 2^-41)", 0x1p-20 * (1 - 0x1p-41 / 12)},
        {"atanh(1e-10)", 1e-10},
        {"expm1(1e-10)", 1e-10 + 0.5e-20},
        {"log1p(1e-10)", 1e-10 - 0.5e-20},
        {"hypot(3e200, 4e200)", 5e200}};
    for (const auto& [text, value] : close) {
        EXPECT_DOUBLE_EQ(value_of(text), value) << text;
    }
    const std::vector<std::pair<const char*, double>> exact{
        {"rint(0.5 - 2^-54)", 0},
        {"rint(2^52 + 1)", 0x1p52 + 1},
        {"mod(1e17, 3)", 1},
        {"mod(-1e17, 3)", 2},
        {"mod(1e17, -3)", -2},
        {"mod(1.7, 0.1)", 0},
        {"mod(1e6, pi)", std::fmod(1e6, std::numbers::pi)},
        {"exp(-1/abs(-0))", 0}};
    for (const auto& [text, value] : exact) {
        EXPECT_EQ(value_of(text), value) << text;
    }
    for (int power = -1074; power < 1024; ++power) {
        ASSERT_EQ(value_of("log2(x)", std::ldexp(1.0, power)), power);
    }
}

TEST(Formula, TakesTheNamesAndSignsOfTextbooks) {
    // cosh and sinh of log 2 are 5/4 and 3/4.
    const std::vector<std::pair<const char*, double>> cases{{"2*π", 2 * std::numbers::pi},
                                                            {"sech(log(2))", 0.8},
                                                            {"sech(1000)", 0},
                                                            {"csch(log(2))", 4.0 / 3},
                                                            {"coth(log(2))", 5.0 / 3},
                                                            {"sec(pi/3)", 2},
                                                            {"csc(pi/6)", 2},
                                                            {"cot(atan(4))", 0.25},
                                                            {"heaviside(-1e-300)", 0},
                                                            {"heaviside(0)", 0.5},
                                                            {"heaviside(1e-300)", 1},
                                                            {"heaviside(0, 0.25)", 0.25},
                                                            {"heaviside(2, 0.25)", 1},
                                                            {"cbrt(-27)", -3},
                                                            {"erfc(0.5) + erf(0.5)", 1},
                                                            {"arctan2(1, 0)", std::numbers::pi / 2},
                                                            {"arcsinh(0.75)", std::numbers::ln2},
                                                            {"cos (0)", 1},
                                                            {"2×3·4÷8", 3},
                                                            {"(1 ≤ 1) + (2 ≥ 3) + (1 ≠ 2)", 2}};
    for (const auto& [text, value] : cases) {
        EXPECT_DOUBLE_EQ(value_of(text), value) << text;
    }
    EXPECT_TRUE(std::isnan(value_of("heaviside(0/0)")));
}

TEST(Formula, ThatIsRefusedGetsTheCauseAndTheCure) {
    const std::vector<std::pair<const char*, const char*>> cases{
        {"2pi", "a product needs a *: write 2*pi"},
        {"2π", "write 2*π"},
        {"sin(2 x)", "write 2*x"},
        {"2exp(x)", "write 2*exp(...)"},
        {"x(1 - x)", "write x*(...)"},
        {"(1 - x)(1 + x)", "write (...)*(...)"},
        {"pix", "write pi*x"},
        {"np.sin(x)", "unknown name \"np.sin\": write sin, without a prefix"},
        {"2*math.pi", "write pi, without a prefix"},
        {"np.where(x < 1, 1, 0)", "write condition ? a : b"},
        {"1 if x < 1 else 0", "write condition ? a : b"},
        {"x > 0 and x < 1", "write &&"},
        {"(x > 0) & (x < 1)", "write &&"},
        {"Sin(x)", "write sin, in lower case"},
        {"sin x", "a function needs parentheses: write sin(x)"},
        {"sinx", "write sin(x)"},
        {"sinpi(x)", "write sin(pi*a)"},
        {"2cospi(x)", "write cos(pi*a)"},
        {"sinc(x)", "sin(pi*a)/(pi*a)"},
        {"sine(x)", "\"sine\": write sin"},
        {"erfcx(x)", "it is no constant or function"},
        {"step(x)", "write heaviside(a, 1)"},
        {"sin^2(x)", "write sin(...)^2"},
        {"sin[x]", "round parentheses"},
        {"sin(y)", "unknown name \"y\": it is no constant or function, and this is a formula in x"},
        {"0,5", "the decimal mark is a point"},
        {"(0,5)", "the decimal mark is a point"},
        {"sin(0,5*x)", "sin takes 1 argument, not 2; the decimal mark is a point"},
        {"log(x, 2)", "write log(a)/log(b)"},
        {"pow(x)", "pow takes 2 arguments, not 1"},
        {"heaviside(x, 1, 2)", "takes 1 or 2 arguments, not 3"},
        {"1_000", "without separators"},
        {"1d-3", "write 1e-3"},
        {"1e400", "too large"},
        {"x²", "write a power with ^"},
        {"x.^2", "without a dot"},
        {"x % 2", "write mod(a, b)"},
        {"x // 2", "write floor(a/b)"},
        {"|x|", "write abs(a)"},
        {"x = 1", "write == to compare"},
        {"x <> 1", "write !="},
        {"x < 1 == x < 2", "write (a < b) == (c < d)"},
        {"x # y", "unexpected character \"#\""},
        {"sin(x", "\"(\" is not closed"},
        {"x)", "\")\" has no \"(\""},
        {"x ? 1", R"("?" has no ":")"},
        {"x : 1", R"(":" has no "?")"},
        {"x +", "a value is missing after the last \"+\""},
        {"* x", "a value is missing before \"*\""},
        {"min()", "a value is missing between \"(\" and \")\""},
        {" ", "it is empty"}};
    for (const auto& [text, advice] : cases) {
        EXPECT_TRUE(contains(refusal_of(text), {"cannot read", text, advice}));
    }
}

TEST(Formula, MayNestFiveHundredLevelsAndNoMore) {
    const std::vector<std::pair<const char*, const char*>> levels{
        {"(", ")"}, {"abs(", ")"}, {"+", ""}, {"x^", ""}, {"x?", ":0"}, {"min(1,", ")"}};
    for (const auto& [open, close] : levels) {
        const std::string deepest = repeated(open, 500) + "x" + repeated(close, 500);
        EXPECT_EQ(value_of(deepest, 1), 1) << open;
        EXPECT_TRUE(contains(refusal_of(open + deepest + close), {"500 levels"})) << open;
    }
    EXPECT_TRUE(contains(refusal_of(repeated("(", 10'000)), {"500 levels"}));
}

TEST(Formula, MayHaveMorePiecesThanLevels) {
    std::string stairs;
    for (int step = 0; step < 900; ++step) {
        stairs += "x<" + std::to_string(step + 1) + "?" + std::to_string(step) + ":";
    }
    const cli::Expression f(stairs + "-1", "x");
    for (const double x : {0.5, 1.5, 499.5, 899.5}) {
        EXPECT_EQ(f(x), std::floor(x));
    }
    EXPECT_EQ(f(900), -1);
}

TEST(Formula, MayHaveAnyNumberOfTermsThatFitsItsLength) {
    for (const int terms : {254, 255, 256, 257, 4999}) {
        EXPECT_EQ(value_of("x" + repeated("+x", terms), 2), 2 * (terms + 1));
    }
}

TEST(Formula, TakesSeveralVariablesInTheOrderGiven) {
    constexpr std::array<std::string_view, 3> names{"x", "t", "u"};
    const auto at_1_2_3 = [&](std::string_view text) {
        const double values[] = {1, 2, 3};
        double result = 0;
        cli::formula::Evaluator(cli::formula::parse(text, names))(
            std::array{values, values + 1, values + 2}, std::array{&result}, 1);
        return result;
    };
    EXPECT_EQ(at_1_2_3("u - 10*t + 100*x"), 83);
    EXPECT_EQ(at_1_2_3("t"), 2);
}

// Of every size, and close to the zeros of sine and cosine.
std::vector<double> awkward_places() {
    std::vector<double> places{
        0.0, -0.0, 5e-324, 709.7, 710, -745, -746, 1e22, infinity, -infinity, not_a_number<double>};
    for (const double random : random_state<double>(20'000)) {
        const int exponent = static_cast<int>(places.size() % 32) - 12;
        const double x = std::ldexp(random, exponent);
        places.insert(places.end(), {x, 700 * random, std::round(x) * std::numbers::pi / 2});
    }
    return places;
}

TEST(Formula, HasItsVectorisedFunctionsWithinAUnitInTheLastPlace) {
    const std::vector<double> x = awkward_places();
    std::vector<double> f(x.size());
    const std::pair<const char*, long double (*)(long double)> functions[] = {
        {"sin(x)", sinl}, {"cos(x)", cosl}, {"exp(x)", expl}};
    for (const auto& [text, exact] : functions) {
        cli::Expression(text, "x")(x, f);
        for (std::size_t i = 0; i < x.size(); ++i) {
            const long double expected = exact(x[i]);
            const auto rounded = static_cast<double>(expected);
            if (std::isnormal(rounded)) {
                ASSERT_TRUE(near(f[i], expected, std::ldexp(epsilon<double>, std::ilogb(rounded))))
                    << text << " at " << x[i];
            } else {
                ASSERT_TRUE(std::isnan(rounded)
                                ? std::isnan(f[i])
                                : f[i] == rounded && std::signbit(f[i]) == std::signbit(rounded))
                    << text << " at " << x[i];
            }
        }
    }
}

TEST(Formula, HasTheSameBitsInABatchAsAlone) {
    std::vector<double> x = awkward_places();
    std::erase_if(x, [](double place) { return !(std::abs(place) < 1e9); });
    std::vector<double> f(x.size());
    // The last has more values alive at once than the scratch memory on the stack holds.
    for (const std::string& text :
         Strings{"x", "2*pi", "exp(sin(x)) - cos(3*x)^5/7",
                 "0 < x <= 1 || x == -2 ? sqrt(abs(x)) : min(x, tanh(x), max(-x, 0.5))",
                 repeated("x*(1 + ", 3) + "1" + repeated(")", 3), [] {
                     std::string pieces;
                     for (int i = 0; i < 300; ++i) {
                         pieces += "x<" + std::to_string(i) + "?x*" + std::to_string(i + 2) + ":";
                     }
                     return pieces + "0";
                 }()}) {
        const cli::Expression formula(text, "x");
        formula(x, f);
        for (std::size_t i = 0; i < x.size(); i += 13) {
            ASSERT_EQ(f[i], formula(x[i])) << text << " at " << x[i];
        }
    }
}

double slope_of(const std::string& text, double x) {
    double f = 0;
    double slope = 0;
    cli::Expression(text, "x")({&x, 1}, {&f, 1}, {&slope, 1});
    return slope;
}

TEST(Formula, HasTheDerivativeOfEveryFunction) {
    Strings texts{"-x^3/3 + 2/x - x/(1 + x)", "x^x",       "2^x",          "x^-2.5",
                  "x < 1 ? x*x : sqrt(-x)",   "(x > 0)*x", "acosh(1 + x)", "avg(x, 2, x^2)"};
    for (const char* name :
         {"sin",   "cos",  "tan",  "sec",       "csc",   "cot",   "asin",  "acos",  "atan",
          "sinh",  "cosh", "tanh", "sech",      "csch",  "coth",  "asinh", "atanh", "exp",
          "expm1", "log",  "ln",   "log1p",     "log2",  "log10", "sqrt",  "cbrt",  "erf",
          "erfc",  "abs",  "sign", "heaviside", "floor", "ceil",  "rint"}) {
        texts.push_back(std::string(name) + "(1 - x^2)");
    }
    for (const char* name : {"atan2", "pow", "hypot", "heaviside", "mod", "min", "max", "sum"}) {
        texts.push_back(std::string(name) + "(3*x, x^2 + 0.1)");
    }
    for (const std::string& text : texts) {
        // The central difference is off by h² f‴/6 and by ε f/h.
        constexpr double h = 1e-6;
        const double expected = (value_of(text, 0.6 + h) - value_of(text, 0.6 - h)) / (2 * h);
        EXPECT_NEAR(slope_of(text, 0.6), expected, 1e-8) << text;
    }
    EXPECT_EQ(slope_of("x^3 - 1e20", 1e-3), 3 * (1e-3 * 1e-3));
    EXPECT_EQ(slope_of("x^2", -3), -6);
    EXPECT_EQ(slope_of("max(x, 0) + abs(x)", 0), 0.5);
}

TEST(Formula, FindsANaNNeitherLessNorGreaterThanAnyValue) {
    // With x it is evaluated, and with a number folded.
    for (const std::string nan : {"log(x - 9)", "log(-9)"}) {
        const std::vector<std::pair<std::string, double>> cases{
            {"min(1, " + nan + ")", 1},
            {"min(" + nan + ", 1)", 1},
            {"max(1, " + nan + ")", 1},
            {"max(" + nan + ", 1)", 1},
            {"max(" + nan + ", 3, 2)", 3},
            {"sign(" + nan + ")", 0},
            {nan + " <= 1", 0},
            {nan + " > 1", 0},
            {std::string(nan).append(" != ").append(nan), 1}};
        for (const auto& [text, value] : cases) {
            EXPECT_EQ(value_of(text), value) << text;
        }
        EXPECT_TRUE(std::isnan(value_of("min(" + nan + ", 0/0)")));
    }
    EXPECT_EQ(slope_of("max(sqrt(x), 2*x)", -1), 2);
    EXPECT_EQ(slope_of("min(3*x, log(x))", -1), 3);
}

TEST(Formula, MayBeEvaluatedByManyThreadsAtOnce) {
    const cli::Expression f("0 <= x < 2 ? x + x : 3*x", "x");
    constexpr int calls = 100'000;
    std::array<double, 4> sums{};
    {
        std::vector<std::jthread> threads;
        threads.reserve(sums.size());
        for (std::size_t i = 0; i < sums.size(); ++i) {
            threads.emplace_back([&, i] {
                for (int call = 0; call < calls; ++call) {
                    sums[i] += f(static_cast<double>(i));
                }
            });
        }
    }
    EXPECT_EQ(sums, (std::array<double, 4>{0, 2 * calls, 6 * calls, 9 * calls}));
}

using FormulaFlag = CommandTest;

TEST_F(FormulaFlag, BoxBetweenTwoComparisonsHasItsWidthAsIntegral) {
    const Value report = json("run --domain 0 2 --initial '0.4<x<0.6' --steps 0");
    EXPECT_TRUE(close_to(report["integral_initial"].number(), 0.2, 1e-12));
}

TEST_F(FormulaFlag, MistakeIsOneLineWithTheFlagAndTheCure) {
    EXPECT_TRUE(refused(run("run --t-end 2pi"), {"--t-end", "write 2*pi"}));
    EXPECT_TRUE(refused(run("run --t-end x"), {"--t-end", "without variables"}));
    EXPECT_TRUE(refused(run("run --flux 'np.sin(u)'"), {"--flux", "write sin"}));
}

} // namespace
} // namespace afsbp::test
