// Which kernels this processor can run.
#pragma once

#include <stdexcept>
#include <string>
#include <vector>

#include "vectors/kernels.hpp"

namespace glmp {

// The widest come first.
inline std::vector<const Kernels*> usable_kernels() {
  std::vector<const Kernels*> usable;
#ifdef GLMP_EIGHT_LANES
  usable.push_back(&EIGHT_LANES_KERNELS);
#endif
#ifdef GLMP_X86
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    if (__builtin_cpu_supports("avx512f")) usable.push_back(&AVX512_KERNELS);
    usable.push_back(&AVX2_KERNELS);
  }
#endif
  usable.push_back(&PORTABLE_KERNELS);
  return usable;
}

// An empty name stands for the widest.
inline const Kernels& kernels_named(const std::string& name) {
  for (const Kernels* kernels : usable_kernels()) {
    if (name.empty() || name == kernels->name) return *kernels;
  }
  throw std::invalid_argument("this processor has no instruction set named " + name);
}

}  // namespace glmp
