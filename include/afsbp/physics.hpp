// Turns a user's struct into an Equation, whose functions run on packs.
#pragma once

#include <afsbp/equation.hpp>
#include <afsbp/pack.hpp>

#include <iterator>
#include <utility>

namespace afsbp::detail {

// In a class that derives from this and from a user's struct, a name that both have is ambiguous.
// So a member is found whatever its form, and an ill-formed one fails to compile.
struct MemberNames {
    int dimensions, names, source, absolute_jacobian, positive_measures, measure_names, watched,
        odd_fields, inflections, coefficients, entropy, to_primitive, to_conserved, primitive_names;
    // Likely mistakes for those.
    int dimension, field_names, sources, source_term, abs_jacobian, jacobian, measures, positive,
        watched_fields, odd, inflection, coefficient, primitive, conserved, from_primitive;
};

// NOLINTNEXTLINE(misc-multiple-inheritance)
template <class Physics> struct WithMemberNames : Physics, MemberNames {};

// Clang flattens one level of calls. GCC flattens all from the entry, but would first try here,
// where the target is not yet known, and give up for good.
#if defined(__clang__)
#define AFSBP_FLATTEN __attribute__((flatten))
#else
#define AFSBP_FLATTEN
#endif

#define AFSBP_HAS(NAME) (!requires { &WithMemberNames<Physics>::NAME; })

template <class Physics> class PhysicsOnPacks {
    static_assert(!std::is_final_v<Physics>, "an equation's struct must not be final");
    static_assert(!(AFSBP_HAS(dimension) || AFSBP_HAS(field_names) || AFSBP_HAS(sources) ||
                    AFSBP_HAS(source_term) || AFSBP_HAS(abs_jacobian) || AFSBP_HAS(jacobian) ||
                    AFSBP_HAS(measures) || AFSBP_HAS(positive) || AFSBP_HAS(watched_fields) ||
                    AFSBP_HAS(odd) || AFSBP_HAS(inflection) || AFSBP_HAS(coefficient) ||
                    AFSBP_HAS(primitive) || AFSBP_HAS(conserved) || AFSBP_HAS(from_primitive)),
                  "a member's name is close to one that the library knows: dimensions, names, "
                  "source, absolute_jacobian, positive_measures, measure_names, watched, "
                  "odd_fields, inflections, coefficients, entropy, to_primitive, to_conserved");
    static_assert(AFSBP_HAS(to_primitive) == AFSBP_HAS(to_conserved),
                  "to_primitive and to_conserved go together");

    static constexpr auto fields = static_cast<std::size_t>(Physics::fields);

    static constexpr std::size_t count_inputs() {
        if constexpr (AFSBP_HAS(coefficients)) {
            return fields + std::tuple_size_v<decltype(std::declval<const Physics&>().coefficients(
                                0.0, 0.0))>;
        } else {
            return fields;
        }
    }
    static constexpr std::size_t inputs = count_inputs();

public:
    static EquationTraits traits(const Physics& physics) {
        EquationTraits traits{.fields = fields};
        if constexpr (AFSBP_HAS(dimensions)) {
            traits.dimensions = physics.dimensions;
        }
        if constexpr (AFSBP_HAS(names)) {
            traits.names = list_of<std::string>(physics.names);
        }
        if constexpr (AFSBP_HAS(primitive_names)) {
            traits.primitive_names = list_of<std::string>(physics.primitive_names);
        }
        if constexpr (AFSBP_HAS(measure_names)) {
            traits.measure_names = list_of<std::string>(physics.measure_names);
        }
        if constexpr (AFSBP_HAS(positive_measures)) {
            using Fields = std::array<Pack<double, 16>, fields>;
            const std::size_t count =
                std::tuple_size_v<decltype(physics.positive_measures(Fields{}))>;
            traits.measure_names.resize(count);
        }
        if constexpr (AFSBP_HAS(watched)) {
            traits.watched = list_of<std::size_t>(physics.watched);
        }
        if constexpr (AFSBP_HAS(odd_fields)) {
            traits.odd_fields = {list_of<std::size_t>(physics.odd_fields(0)), {}};
            if (traits.dimensions != 1) {
                (*traits.odd_fields)[1] = list_of<std::size_t>(physics.odd_fields(1));
            }
        }
        if constexpr (AFSBP_HAS(inflections)) {
            traits.inflections = list_of<double>(physics.inflections);
        }
        if constexpr (AFSBP_HAS(coefficients)) {
            const FieldFunction in_plane(
                [physics](double x, double y) { return physics.coefficients(x, y); });
            const FieldFunction on_line(
                [physics](double x) { return physics.coefficients(x, 0.0); });
            traits.coefficients = {inputs - fields, [=](double t, auto x, auto y, auto values) {
                                       (y.empty() ? on_line : in_plane)(t, x, y, values);
                                   }};
        }
        return traits;
    }

    template <class T> static BatchFunctions<T> functions(const Physics& physics) {
        const auto own = std::make_shared<const Physics>(physics);
        BatchFunctions<T> all;
        all.flux = [own](const NodeBatch<T>& batch) {
            if constexpr (may_be_plane()) {
                if (batch.out_y != nullptr) {
                    return fluxes<2>(*own, batch);
                }
            }
            fluxes<1>(*own, batch);
        };
        if constexpr (AFSBP_HAS(source)) {
            all.source = mapping<T, inputs>(
                own, []<class U, class R>(const Physics& p, const U& u, const R& t) {
                    if constexpr (requires { p.source(u, t); }) {
                        return std::array<R, fields>(p.source(u, t));
                    } else {
                        return std::array<R, fields>(p.source(u));
                    }
                });
        }
        if constexpr (AFSBP_HAS(absolute_jacobian)) {
            all.absolute_jacobian = [own](const NodeBatch<T>& batch) {
                if constexpr (may_be_plane()) {
                    if (batch.axis == 1) {
                        return jacobian_product<1>(*own, batch);
                    }
                }
                jacobian_product<0>(*own, batch);
            };
        }
        if constexpr (AFSBP_HAS(positive_measures)) {
            all.positive_measures =
                mapping<T, fields>(own, [](const Physics& p, const auto& u, const auto&) {
                    return p.positive_measures(u);
                });
        }
        if constexpr (AFSBP_HAS(entropy)) {
            all.entropy = mapping<T, fields>(
                own, []<class U, class R>(const Physics& p, const U& u, const R&) {
                    return std::array<R, 1>{p.entropy(u)};
                });
        }
        // Only diagnostics convert, and they do so in double.
        if constexpr (AFSBP_HAS(to_primitive) && std::is_same_v<T, double>) {
            all.to_primitive =
                mapping<T, fields>(own, []<class U>(const Physics& p, const U& u, const auto&) {
                    return U(p.to_primitive(u));
                });
            all.to_conserved =
                mapping<T, fields>(own, []<class U>(const Physics& p, const U& w, const auto&) {
                    return U(p.to_conserved(w));
                });
        }
        return all;
    }

private:
    static constexpr bool may_be_plane() {
        return !requires {
            requires Physics::dimensions == 1;
        };
    }

    template <class Value, class Range> static std::vector<Value> list_of(const Range& range) {
        std::vector<Value> list;
        list.reserve(std::size(range));
        for (const auto& entry : range) {
            list.push_back(static_cast<Value>(entry));
        }
        return list;
    }

    template <class R, std::size_t Size, class T>
    static std::array<R, Size> load(const T* from, std::size_t pitch) {
        return [&]<std::size_t... K>(std::index_sequence<K...>) {
            return std::array<R, Size>{R::load(from + K * pitch)...};
        }
        (std::make_index_sequence<Size>{});
    }

    template <class R, std::size_t Size, class T>
    static void store(const std::array<R, Size>& values, T* to, std::size_t pitch) {
        [&]<std::size_t... K>(std::index_sequence<K...>) {
            (values[K].store(to + K * pitch), ...);
        }
        (std::make_index_sequence<Size>{});
    }

    // Calls body(physics, u, t, i) for each pack. A small struct is copied, so that its numbers
    // stay in registers.
    template <std::size_t Inputs, class T, class Body>
    static void for_each(const Physics& physics, const NodeBatch<T>& batch, const Body& body) {
        constexpr bool is_small = std::is_trivially_copyable_v<Physics> && sizeof(Physics) <= 256;
        const std::conditional_t<is_small, Physics, std::reference_wrapper<const Physics>> held(
            physics);
        for_each_pack<T>(batch.isa, batch.count,
                         [held, body, u = batch.u, pitch = batch.pitch, time = batch.time]<class R>(
                             std::type_identity<R>, std::size_t i) AFSBP_FLATTEN {
                             body(held, load<R, Inputs>(u + i, pitch), R(time), i);
                         });
    }

    template <class T, std::size_t Inputs, class Map>
    static auto mapping(const std::shared_ptr<const Physics>& own, const Map& map) {
        return [own, map](const NodeBatch<T>& batch) {
            for_each<Inputs>(*own, batch,
                             [map, out = batch.out, pitch = batch.pitch](
                                 const Physics& p, const auto& u, const auto& t, std::size_t i)
                                 AFSBP_FLATTEN { store(map(p, u, t), out + i, pitch); });
        };
    }

    template <class R>
    AFSBP_FLATTEN static std::pair<std::array<R, fields>, R>
    flux_and_speed(const Physics& p, const std::array<R, inputs>& u, int axis, const R& t) {
        std::pair<std::array<R, fields>, R> found;
        if constexpr (requires { p.flux(u, axis, t); }) {
            found.first = p.flux(u, axis, t);
        } else {
            found.first = p.flux(u, axis);
        }
        if constexpr (requires { p.max_speed(u, axis, t); }) {
            found.second = p.max_speed(u, axis, t);
        } else {
            found.second = p.max_speed(u, axis);
        }
        return found;
    }

    // Both axes at once, since they share most of their work.
    template <int Axes, class T>
    static void fluxes(const Physics& physics, const NodeBatch<T>& batch) {
        for_each<inputs>(physics, batch,
                         [outs = std::array{batch.out, batch.out_y}, pitch = batch.pitch](
                             const Physics& p, const auto& u, const auto& t, std::size_t i)
                             AFSBP_FLATTEN {
                                 const auto put = [&](const auto& found, T* to) {
                                     store(found.first, to + i, pitch);
                                     found.second.store(to + i + fields * pitch);
                                 };
                                 put(flux_and_speed(p, u, 0, t), outs[0]);
                                 if constexpr (Axes == 2) {
                                     put(flux_and_speed(p, u, 1, t), outs[1]);
                                 }
                             });
    }

    template <int Axis, class T>
    static void jacobian_product(const Physics& physics, const NodeBatch<T>& batch) {
        for_each<inputs>(physics, batch,
                         [out = batch.out, pitch = batch.pitch]<class R>(
                             const Physics& p, const auto& u, const R&, std::size_t i)
                             AFSBP_FLATTEN {
                                 const std::array<R, fields> product =
                                     p.absolute_jacobian(u, Axis, load<R, fields>(out + i, pitch));
                                 store(product, out + i, pitch);
                             });
    }
};

#undef AFSBP_HAS
#undef AFSBP_FLATTEN

} // namespace afsbp::detail

/// @cond
template <afsbp::detail::HasFields Physics>
afsbp::Equation::Equation(const Physics& physics)
    : Equation(detail::PhysicsOnPacks<Physics>::traits(physics),
               detail::PhysicsOnPacks<Physics>::template functions<double>(physics),
               detail::PhysicsOnPacks<Physics>::template functions<float>(physics)) {}
/// @endcond
