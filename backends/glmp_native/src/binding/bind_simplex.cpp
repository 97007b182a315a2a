// The simplex as Python sees it. _native.pyi describes each method.
#include <nanobind/stl/string.h>

#include <array>

#include "binding/conversion.hpp"
#include "lp/fitted.hpp"
#include "vectors/choice.hpp"

namespace glmp {
namespace {

constexpr std::array STATUS_NAMES = {"optimal", "infeasible", "unbounded",
                                     "cutoff",  "limit",      "failed"};
constexpr std::array METHOD_NAMES = {"dense", "lazy", "sparse", ""};

void require_finite(const Floats& numbers, const char* otherwise) {
  for (const double number : numbers) require(std::isfinite(number), otherwise);
}

void require_ranges(const Floats& lower, const Floats& upper) {
  for (int k = 0; k < length(lower); ++k) {
    require(lower[k] <= upper[k] && lower[k] < INF && upper[k] > -INF, "a range is empty or NaN");
  }
}

template <class Kind>
class LoadedSimplex {
 public:
  LoadedSimplex(nb::handle lp, const std::string& instructions)
      : simplex_(Fields(lp.ptr())["matrix"].pattern(), kernels_named(instructions)) {
    set_numbers(lp, true);
  }

  void set_numbers(nb::handle lp, bool with_matrix) {
    const Exclusive use(is_busy_);
    const Fields given(lp.ptr());
    const int height = simplex_.pattern().height, width = simplex_.pattern().width;
    const Floats cost = given.floats("cost", width);
    const Floats lower = given.floats("lower", width), upper = given.floats("upper", width);
    const Floats row_lower = given.floats("row_lower", height);
    const Floats row_upper = given.floats("row_upper", height);
    const Floats entries =
        with_matrix ? given["matrix"].floats("values", simplex_.pattern().entries()) : Floats();
    require_finite(cost, "a cost is not finite");
    require_finite(entries, "an entry of the matrix is not finite");
    require_ranges(lower, upper);
    require_ranges(row_lower, row_upper);
    for (int j = 0; j < width; ++j) simplex_.set_column(j, cost[j], lower[j], upper[j]);
    for (int i = 0; i < height; ++i) simplex_.set_row(i, row_lower[i], row_upper[i]);
    for (int e = 0; e < length(entries); ++e) simplex_.set_entry(e, entries[e]);
  }

  nb::tuple solve(nb::handle start, double cutoff, double seconds) {
    const Exclusive use(is_busy_);
    const States states = states_from(start, length(simplex_.states()));
    if (!states.empty()) simplex_.start_from(states);
    const std::int64_t before = simplex_.pivots();
    Status status = Status::LIMIT;
    if (seconds > 0) {
      Stopwatch watch;
      const nb::gil_scoped_release no_gil;
      status = simplex_.solve(cutoff, [&] {
        if (watch.is_look_due()) {
          const nb::gil_scoped_acquire gil;
          nb::module_::import_("glmp_core.clock").attr("pulse")();
        }
        return watch.elapsed() >= seconds;
      });
    }
    const double* primal = status == Status::UNBOUNDED ? simplex_.primal_ray() : simplex_.point();
    return nb::make_tuple(STATUS_NAMES.at(static_cast<int>(status)),
                          to_numpy(primal, simplex_.pattern().width),
                          to_numpy(simplex_.duals(), simplex_.pattern().height),
                          to_bytes(simplex_.states()), simplex_.pivots() - before);
  }

 private:
  Kind simplex_;
  bool is_busy_ = false;
};

template <class Loaded>
void bind(nb::module_& module, const char* name) {
  nb::class_<Loaded>(module, name)
      .def(nb::init<nb::handle, const std::string&>())
      .def("set_numbers", &Loaded::set_numbers)
      .def("solve", &Loaded::solve, nb::arg("start").none(), nb::arg("cutoff"), nb::arg("seconds"));
}

}  // namespace

void bind_simplex(nb::module_& module) {
  bind<LoadedSimplex<Simplex>>(module, "Simplex");
  bind<LoadedSimplex<LazySimplex>>(module, "LazySimplex");
  bind<LoadedSimplex<SparseSimplex>>(module, "SparseSimplex");
  module.def("method_for", [](nb::handle matrix) {
    return METHOD_NAMES.at(static_cast<int>(method_for(Fields(matrix.ptr()).pattern())));
  });
  module.def("fits_dense",
             [](int height, int width) { return fits_dense({height, width, {}, {}}); });
  module.def("suits_any_short_rows", &suits_any_short_rows);
}

}  // namespace glmp
