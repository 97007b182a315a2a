// Runs each AVX-512 kernel against its portable twin, with no operating system.
//
// The numbers are small and whole, so neither the order of a sum nor fusing rounds anything, and
// the two must agree exactly. Ties are common, and a write past an array's end shows too.
#include "vectors/kernels.hpp"

namespace glmp {
namespace {

constexpr int LONGEST = 25 * LANES;  // two and a half tiles
constexpr int HEIGHT = 40;           // more rows than are summed at once
constexpr int STRIDE = LONGEST + 2 * LANES;

void print(const char* text) {
  for (; *text != 0; ++text) asm volatile("outb %0, $0xe9" : : "a"(*text));
}

// All that a kernel may read or write.
struct Case {
  double out[STRIDE], other[STRIDE], a[STRIDE], b[STRIDE], positive[STRIDE];
  double table[HEIGHT * STRIDE];
  int places[STRIDE], indices[HEIGHT * STRIDE], which[HEIGHT];
  Line listed[HEIGHT];
  int count, answer;

  explicit Case(int length) : count(length), answer(0) {
    unsigned seed = length;
    const auto below = [&](int end) {
      seed = seed * 1664525 + 1013904223;
      return static_cast<int>((seed >> 8) % end);
    };
    for (int k = 0; k < STRIDE; ++k) {
      out[k] = below(61) - 30, other[k] = below(9), a[k] = below(9) - 4, b[k] = below(41) - 20;
      positive[k] = 1 + below(4), places[k] = 0;
    }
    for (int k = 0; k < HEIGHT * STRIDE; ++k) table[k] = below(9) - 4, indices[k] = below(count);
    for (int row = 0; row < HEIGHT; ++row) {
      const int start = row * STRIDE;
      const Line sparse = {start, below(9), -1}, shorter = {start, count - LANES, LANES};
      listed[row] = row == 0 ? sparse : row == 1 ? shorter : Line{start, count, 0};
      which[row] = (7 * row) % HEIGHT;
    }
  }

  Lines lines() { return {listed, table, indices, {0, count, 0}}; }
  Block block() { return {table, STRIDE, HEIGHT, count}; }

  bool operator==(const Case& that) const {
    bool is_same = answer == that.answer;
    for (int k = 0; k < STRIDE; ++k) {
      is_same &= out[k] == that.out[k] && other[k] == that.other[k];
      is_same &= k >= answer || places[k] == that.places[k];
    }
    for (int k = 0; k < HEIGHT * STRIDE; ++k) is_same &= table[k] == that.table[k];
    return is_same;
  }
};

void compare(const char* name, void (*call)(const Kernels&, Case&)) {
  bool agrees = true;
  for (int count = LANES; count <= LONGEST; count += LANES) {
    Case wide(count), narrow(count);
    call(AVX512_KERNELS, wide);
    call(PORTABLE_KERNELS, narrow);
    agrees &= wide == narrow;
  }
  print(agrees ? "\nagrees: " : "\ndiffers: ");
  print(name);
  print("\n");
}

void compare_all() {
  using K = const Kernels&;
  compare("add", [](K k, Case& c) { k.add(c.out, 3, c.a, c.count); });
  compare("add_lines", [](K k, Case& c) { k.add_lines(c.out, c.lines(), c.which, c.a, HEIGHT); });
  compare("add_sizes", [](K k, Case& c) { k.add_sizes(c.out, c.lines(), c.which, c.a, HEIGHT); });
  compare("dot_lines", [](K k, Case& c) { k.dot_lines(c.out, c.lines(), c.a, HEIGHT); });
  compare("combine_rows", [](K k, Case& c) { k.combine_rows(c.out, c.block(), c.a); });
  compare("dot_rows", [](K k, Case& c) { k.dot_rows(c.out, c.block(), c.a); });
  compare("add_outer", [](K k, Case& c) { k.add_outer(c.block(), c.a, c.b); });
  compare("most_violated", [](K k, Case& c) {
    c.answer = k.most_violated(c.b, c.a, c.other, c.positive, 1e-9, c.count);
  });
  compare("update_weights", [](K k, Case& c) { k.update_weights(c.out, c.a, c.b, 2, 3, c.count); });
  compare("breakpoints",
          [](K k, Case& c) { k.breakpoints(c.out, c.other, c.a, c.b, -1, 1e-9, c.count); });
  compare("least", [](K k, Case& c) { c.answer = k.least(c.out, c.count); });
  compare("at_most", [](K k, Case& c) { c.answer = k.at_most(c.places, c.out, -25, c.count); });
  compare("spend_least",
          [](K k, Case& c) { k.spend_least(c.out, c.other, c.b, c.a, -2, 3, c.count); });
}

}  // namespace
}  // namespace glmp

int main() { glmp::compare_all(); }
