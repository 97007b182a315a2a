// The extension module glmp_native._native.
#include "binding/conversion.hpp"
#include "vectors/choice.hpp"

NB_MODULE(_native, module) {
  nanobind::set_leak_warnings(false);  // a program may well end while it holds a search
  module.def("instruction_sets", [] {
    nanobind::list names;
    for (const glmp::Kernels* kernels : glmp::usable_kernels()) names.append(kernels->name);
    return names;
  });
  glmp::bind_simplex(module);
  glmp::bind_loop(module);
}
