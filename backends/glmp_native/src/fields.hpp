// The attributes of a Python object. Each part of the loop reads its own data from its Python twin.
//
// All is copied and checked, so no later code depends on its caller. binding/fields.cpp does that.
#pragma once

#include <memory>

#include "lp/matrix.hpp"
#include "problem/box.hpp"

namespace glmp {

// A `count` of NONE allows any length.
class Fields {
 public:
  explicit Fields(void* python_object);

  Fields operator[](const char* name) const;
  [[nodiscard]] std::vector<Fields> items() const;  // of a sequence
  [[nodiscard]] bool is_none() const;
  [[nodiscard]] std::string type_name() const;

  [[nodiscard]] double number(const char* name) const;
  [[nodiscard]] int index(const char* name, int end, int least = 0) const;
  [[nodiscard]] bool flag(const char* name) const;
  [[nodiscard]] Floats floats(const char* name, int count = NONE) const;
  [[nodiscard]] Floats table(const char* name, int count) const;  // a matrix, row by row
  [[nodiscard]] Bools bools(const char* name, int count = NONE) const;
  // Each is at least `least` and below `end`.
  [[nodiscard]] Ints indices(const char* name, int end, int count = NONE, int least = 0) const;
  [[nodiscard]] Box box(int count = NONE, const char* lower = "lower",
                        const char* upper = "upper") const;
  [[nodiscard]] Pattern pattern() const;  // of a SparseMatrix

 private:
  std::shared_ptr<void> owner_;
};

}  // namespace glmp
