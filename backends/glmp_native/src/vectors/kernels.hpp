// The inner loops, compiled once for each instruction set and chosen at run time.
//
// Every `count` and `width` that stands for the length of a dense array is a multiple of LANES.
// This header holds no code: an inline function could be linked from the wrong instruction set.
#pragma once

namespace glmp {

constexpr int LANES = 8;

// A row or a column of a matrix. A dense one covers `count` places from `first` on.
struct Line {
  int start;  // in the values and the indices
  int count;
  int first;  // negative for a sparse line
};

struct Lines {
  const Line* lines;
  const double* values;
  const int* indices;
  Line usual;  // the places that most dense lines cover, which lets them be summed in registers
};

// The top left corner of a row-major array.
struct Block {
  double* data;
  int stride;
  int height;
  int width;
};

struct Kernels {
  const char* name;

  // out += factor * in
  void (*add)(double* out, double factor, const double* in, int count);
  // out += the sum of factors[k] * line which[k]
  void (*add_lines)(double* out, Lines lines, const int* which, const double* factors, int chosen);
  // The same with the absolute value of each term.
  void (*add_sizes)(double* out, Lines lines, const int* which, const double* factors, int chosen);
  // out[k] = line k @ in, for the first `chosen` lines
  void (*dot_lines)(double* out, Lines lines, const double* in, int chosen);

  // out = factors @ block
  void (*combine_rows)(double* out, Block block, const double* factors);
  // out = block @ in
  void (*dot_rows)(double* out, Block block, const double* in);
  // block += outer(factors, row)
  void (*add_outer)(Block block, const double* factors, const double* row);

  // The place of the largest violation^2 / weight among violations above tolerance; else -1.
  int (*most_violated)(const double* values, const double* lower, const double* upper,
                       const double* weights, double tolerance, int count);
  // Forrest and Goldfarb's update, with ratios = column / pivot.
  void (*update_weights)(double* weights, const double* column, const double* overlaps,
                         double pivot, double weight, int count);
  // ratios = reduced / (sign * row) where sign * row * moves > least, and else infinite
  void (*breakpoints)(double* ratios, const double* reduced, const double* row, const double* moves,
                      double sign, double least, int count);
  // The first place of the least value; -1 if none is finite.
  int (*least)(const double* values, int count);
  // Writes the places of the values up to `limit`, and returns their number.
  int (*at_most)(int* places, const double* values, double limit, int count);

  // With terms (slope - curvature v) v at v = lower and upper: takes the lesser from each room,
  // and raises each swing to their difference.
  void (*spend_least)(double* rooms, double* swings, const double* slopes, const double* curvatures,
                      double lower, double upper, int count);
};

constexpr double LEAST_WEIGHT = 1e-6;

extern const Kernels PORTABLE_KERNELS;
extern const Kernels AVX2_KERNELS;
extern const Kernels AVX512_KERNELS;
extern const Kernels EIGHT_LANES_KERNELS;  // AVX-512's source in base instructions, for tests

}  // namespace glmp
