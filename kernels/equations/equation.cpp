// Checks an equation's parts, and fills in what it leaves out.
#include "runtime/checks.hpp"

#include <afsbp/equation.hpp>

#include <algorithm>
#include <set>

namespace afsbp {
namespace {

using namespace detail;

void complete_names(const char* what, std::vector<std::string>& names, std::size_t count,
                    const std::string& stem) {
    if (!names.empty() && names.size() != count) {
        reject("an equation of ", count, " fields needs as many ", what, ", not ", names.size());
    }
    names.resize(count);
    for (std::size_t k = 0; k < count; ++k) {
        names[k] = !names[k].empty() ? names[k] : count == 1 ? stem : stem + to_text(k);
    }
    if (std::set(names.begin(), names.end()).size() != count) {
        reject("an equation's ", what, " must all differ");
    }
}

void require_fields(const char* what, const std::vector<std::size_t>& list, std::size_t fields) {
    for (const std::size_t field : list) {
        if (field >= fields) {
            reject("field ", field, " is ", what, ", but the fields are 0 to ", fields - 1);
        }
    }
}

// Some nodes of arrays of any type and pitch, for functions in double.
class StagedBatch {
public:
    // With room for so many arrays.
    explicit StagedBatch(std::size_t arrays) : pitch(capacity / arrays / 16 * 16) {}

    double* array(std::size_t k) { return values_ + k * pitch; }

    template <class From, class To>
    static void copy(const From* from, std::size_t from_pitch, To* to, std::size_t to_pitch,
                     std::size_t arrays, std::size_t count) {
        for (std::size_t k = 0; k < arrays; ++k) {
            std::transform(from + k * from_pitch, from + k * from_pitch + count, to + k * to_pitch,
                           [](From value) { return static_cast<To>(value); });
        }
    }

    const std::size_t pitch;

private:
    static constexpr std::size_t capacity = 8192;
    alignas(64) double values_[capacity];
};

BatchFunctions<float>::Function through_double(const BatchFunctions<double>::Function& function,
                                               std::size_t inputs, std::size_t outputs,
                                               bool reads_out = false) {
    if (!function) {
        return {};
    }
    return [=](const NodeBatch<float>& batch) {
        StagedBatch staged(inputs + 2 * outputs);
        double* const out = staged.array(inputs);
        double* const out_y = batch.out_y != nullptr ? staged.array(inputs + outputs) : nullptr;
        for (std::size_t first = 0; first < batch.count; first += staged.pitch) {
            const std::size_t count = std::min(staged.pitch, batch.count - first);
            StagedBatch::copy(batch.u + first, batch.pitch, staged.array(0), staged.pitch, inputs,
                              count);
            StagedBatch::copy(batch.out + first, batch.pitch, out, staged.pitch,
                              reads_out ? outputs : 0, count);
            function({count, staged.pitch, staged.array(0), out, out_y, batch.axis, batch.time,
                      batch.isa});
            StagedBatch::copy(out, staged.pitch, batch.out + first, batch.pitch, outputs, count);
            if (out_y != nullptr) {
                StagedBatch::copy(out_y, staged.pitch, batch.out_y + first, batch.pitch, outputs,
                                  count);
            }
        }
    };
}

void convert(const Equation& equation, const BatchFunctions<double>::Function& function,
             std::span<double> values) {
    const std::size_t fields = equation.fields();
    if (values.size() % fields != 0) {
        reject("there are ", values.size(), " values, but each place has ", fields);
    }
    const std::size_t places = values.size() / fields;
    StagedBatch staged(2 * fields);
    for (std::size_t first = 0; function && first < places; first += staged.pitch) {
        const std::size_t count = std::min(staged.pitch, places - first);
        const std::size_t padded = (count + 7) / 8 * 8;
        StagedBatch::copy(&values[first], places, staged.array(0), staged.pitch, fields, count);
        for (std::size_t k = 0; k < fields; ++k) {
            std::fill(staged.array(k) + count, staged.array(k) + padded, staged.array(k)[0]);
        }
        function({padded, staged.pitch, staged.array(0), staged.array(fields), nullptr, 0, 0,
                  available_isas().front()});
        StagedBatch::copy(staged.array(fields), staged.pitch, &values[first], places, fields,
                          count);
    }
}

} // namespace

Equation::Equation(EquationTraits traits, BatchFunctions<double> in_double,
                   BatchFunctions<float> in_float) {
    const std::size_t fields = traits.fields;
    const std::size_t inputs = fields + traits.coefficients.size();
    const std::size_t measures = traits.measure_names.size();
    if (fields < 1 || std::max({fields, inputs, measures}) > EquationTraits::max_values) {
        reject("an equation has at least one field, and at most ", EquationTraits::max_values,
               " fields and coefficients, or measures");
    }
    if (traits.dimensions != 0) {
        require_dimensions(traits.dimensions);
    }
    if (!in_double.flux || (inputs > fields && !traits.coefficients)) {
        reject("the equation's ",
               in_double.flux ? "coefficients have no function" : "flux is empty");
    }
    if (static_cast<bool>(in_double.positive_measures) != (measures > 0)) {
        reject("positive_measures and measure_names go together");
    }
    if (static_cast<bool>(in_double.to_primitive) != static_cast<bool>(in_double.to_conserved)) {
        reject("to_primitive and to_conserved go together");
    }
    if (traits.inflections && !traits.inflections->empty() && fields > 1) {
        reject("only an equation of one field has inflections");
    }
    complete_names("names", traits.names, fields, "u");
    if (traits.primitive_names.empty()) {
        traits.primitive_names = traits.names;
    }
    complete_names("primitive names", traits.primitive_names, fields, "w");
    complete_names("measure names", traits.measure_names, measures, "measure");
    require_fields("watched", traits.watched, fields);
    for (std::size_t axis = 0; traits.odd_fields && axis < 2; ++axis) {
        require_fields("odd", (*traits.odd_fields)[axis], fields);
    }

    const auto fill_in = [&](auto member, std::size_t in, std::size_t out, bool reads_out = false) {
        auto& function = member(in_float);
        function = function && member(in_double)
                       ? function
                       : through_double(member(in_double), in, out, reads_out);
    };
    fill_in(
        [](auto& all) -> auto& { return all.flux; }, inputs, fields + 1);
    fill_in(
        [](auto& all) -> auto& { return all.source; }, inputs, fields);
    fill_in(
        [](auto& all) -> auto& { return all.absolute_jacobian; }, inputs, fields, true);
    fill_in(
        [](auto& all) -> auto& { return all.positive_measures; }, fields, measures);
    fill_in(
        [](auto& all) -> auto& { return all.entropy; }, fields, 1);
    parts_ = std::make_shared<const Parts>(
        Parts{std::move(traits), std::move(in_double), std::move(in_float)});
}

void to_primitive(const Equation& equation, std::span<double> values) {
    convert(equation, equation.functions<double>().to_primitive, values);
}

void to_conserved(const Equation& equation, std::span<double> values) {
    convert(equation, equation.functions<double>().to_conserved, values);
}

} // namespace afsbp
