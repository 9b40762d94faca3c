#include "support/expression.hpp"

#include "support/error.hpp"
#include "support/text.hpp"

#include <muParser.h>

#include <cmath>
#include <mutex>
#include <numbers>

namespace afsbp::cli {
namespace {

constexpr std::size_t max_formula_length = 10'000;

// To muParser a lone = assigns, so "x=1 ? 1 : 0" would quietly be 1 everywhere.
bool assigns(std::string text) {
    for (const char* comparison : {"==", "<=", ">=", "!="}) {
        text = replace_all(text, comparison, " ");
    }
    return text.find('=') != std::string::npos;
}

void define_names(mu::Parser& parser) {
    parser.DefineConst("pi", std::numbers::pi);
    parser.DefineConst("_pi", std::numbers::pi); // muParser's own has 13 digits under GCC
    parser.DefineConst("e", std::numbers::e);
    parser.DefineFun(
        "floor", +[](double x) { return std::floor(x); });
    parser.DefineFun(
        "ceil", +[](double x) { return std::ceil(x); });
    parser.DefineFun(
        "erf", +[](double x) { return std::erf(x); });
    parser.DefineFun(
        "pow", +[](double x, double y) { return std::pow(x, y); });
    parser.DefineFun(
        "mod", +[](double x, double y) { return x - y * std::floor(x / y); });
}

// A compiled formula, for one thread. The parser points at value_, so it cannot move.
class Evaluator {
public:
    Evaluator(std::string_view text, const std::string& variable) {
        if (text.size() > max_formula_length) {
            reject("the expression has {} characters; the limit is {}", text.size(),
                   max_formula_length);
        }
        if (assigns(std::string(text))) {
            reject("cannot read {}: write == to compare, and no other =", excerpt(text));
        }
        try {
            define_names(parser_);
            if (!variable.empty()) {
                parser_.DefineVar(variable, &value_);
            }
            // The optimiser reassociates: (x - a)*b would become x*b - a*b, and cancel.
            parser_.EnableOptimizer(false);
            std::string formula = replace_all(text, "**", "^");
            undo_typography(formula);
            parser_.SetExpr(formula);
            parser_.Eval();
        } catch (const mu::ParserError& error) {
            reject("cannot read {}: {:.120}", excerpt(text), error.GetMsg());
        }
        if (parser_.GetNumResults() != 1) {
            reject("cannot read {}: expected one value; the decimal mark is a point",
                   excerpt(text));
        }
    }
    Evaluator(const Evaluator&) = delete;
    Evaluator& operator=(const Evaluator&) = delete;

    double operator()(double value) {
        value_ = value;
        return parser_.Eval();
    }

private:
    mu::Parser parser_;
    double value_ = 0;
};

std::unique_ptr<Evaluator> compile(std::string_view text, const std::string& variable) {
    // While parsing, muParser uses state that all parsers share.
    static std::mutex mutex;
    const std::scoped_lock lock(mutex);
    return std::make_unique<Evaluator>(text, variable);
}

} // namespace

double evaluate(std::string_view text) {
    const double value = (*compile(text, ""))(0);
    if (!std::isfinite(value)) {
        reject("{} is not finite", excerpt(text));
    }
    return value;
}

struct Expression::Source {
    std::string text;
    std::string variable;
};

Expression::Expression(std::string_view text, std::string_view variable)
    : source_(std::make_shared<Source>(Source{std::string(text), std::string(variable)})) {
    compile(source_->text, source_->variable);
}

double Expression::operator()(double value) const {
    struct Compiled {
        std::shared_ptr<const Source> source; // owned, so that its address is not used again
        std::unique_ptr<Evaluator> evaluator;
    };
    thread_local std::vector<Compiled> cache;

    for (const Compiled& entry : cache) {
        if (entry.source == source_) {
            return (*entry.evaluator)(value);
        }
    }
    cache.push_back({source_, compile(source_->text, source_->variable)});
    return (*cache.back().evaluator)(value);
}

} // namespace afsbp::cli
