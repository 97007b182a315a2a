// The build compiles this file once for each instruction set, which sets the width of a Pack.
#include "vectors/kernels.hpp"

namespace glmp {
namespace {

#if defined(__AVX512F__) || defined(GLMP_AS_AVX512)
constexpr int WIDTH = 8;
#elif defined(__AVX2__)
constexpr int WIDTH = 4;
#else
constexpr int WIDTH = 2;
#endif

using Pack = double __attribute__((vector_size(WIDTH * sizeof(double)), aligned(8), may_alias));
constexpr double INF = __builtin_inf();
constexpr Pack ZERO = {};
constexpr int TILE = 10;  // packs that fit in registers

Pack& at(double* place) { return *reinterpret_cast<Pack*>(place); }
Pack at(const double* place) { return *reinterpret_cast<const Pack*>(place); }
Pack larger(Pack a, Pack b) { return a > b ? a : b; }
Pack smaller(Pack a, Pack b) { return a < b ? a : b; }
Pack magnitude(Pack a) { return larger(a, -a); }

Pack lane_numbers() {
  Pack numbers = ZERO;
  for (int lane = 0; lane < WIDTH; ++lane) numbers[lane] = lane;
  return numbers;
}

// Folds the lanes in halves, which is a shorter chain of steps than one by one.
template <int HALF = WIDTH / 2, class Join>
double fold(Pack pack, Join join) {
  Pack other = pack;
  for (int lane = 0; lane < WIDTH; ++lane) other[lane] = pack[lane ^ HALF];
  if constexpr (HALF == 1) {
    return join(pack, other)[0];
  } else {
    return fold<HALF / 2>(join(pack, other), join);
  }
}

double total(Pack pack) {
  return fold(pack, [](Pack a, Pack b) { return a + b; });
}

double lowest(Pack pack) {
  return fold(pack, [](Pack a, Pack b) { return smaller(a, b); });
}

// The first of the places whose lane holds the least value, if that is below `limit`.
int place_of_lowest(Pack values, Pack places, double limit) {
  const double value = lowest(values);
  return value < limit ? static_cast<int>(lowest(values == value ? places : ZERO + INF)) : -1;
}

double dot(const double* first, const double* second, int count) {
  Pack sum = ZERO;
  for (int k = 0; k < count; k += WIDTH) sum += at(first + k) * at(second + k);
  return total(sum);
}

void add(double* out, double factor, const double* in, int count) {
  for (int k = 0; k < count; k += WIDTH) at(out + k) += factor * at(in + k);
}

// Calls work(first, packs) for runs of up to TILE packs that cover `count` places. Their number
// is a constant of its type, so that loops over it unroll and arrays of it stay in registers.
template <int PACKS>
struct Packs {
  static constexpr int COUNT = PACKS;
};

template <int PACKS = TILE, class Work>
void for_tiles(int count, Work work, int first = 0) {
  for (; first + PACKS * WIDTH <= count; first += PACKS * WIDTH) work(first, Packs<PACKS>());
  if constexpr (PACKS > 1) {
    if (first < count) for_tiles<PACKS - 1>(count, work, first);
  }
}

// A sum of dense rows of one width, which are collected and then added a tile at a time.
template <bool AS_SIZES>
class RowSum {
 public:
  RowSum(double* out, int width) : out_(out), width_(width) {}

  void add(double factor, const double* row) {
    factors_[count_] = factor, rows_[count_] = row;
    count_ += static_cast<int>(factor != 0);
    if (count_ == BATCH) finish();
  }

  void finish() {
    for_tiles(count_ > 0 ? width_ : 0, [&](int first, auto packs) {
      Pack sums[packs.COUNT];
      for (int p = 0; p < packs.COUNT; ++p) sums[p] = at(out_ + first + p * WIDTH);
      for (int k = 0; k < count_; ++k) {
        for (int p = 0; p < packs.COUNT; ++p) {
          const Pack terms = factors_[k] * at(rows_[k] + first + p * WIDTH);
          sums[p] += AS_SIZES ? magnitude(terms) : terms;
        }
      }
      for (int p = 0; p < packs.COUNT; ++p) at(out_ + first + p * WIDTH) = sums[p];
    });
    count_ = 0;
  }

 private:
  static constexpr int BATCH = 32;

  double* out_;
  int width_, count_ = 0;
  double factors_[BATCH];
  const double* rows_[BATCH];
};

template <bool AS_SIZES>
void add_lines(double* out, Lines lines, const int* which, const double* factors, int chosen) {
  RowSum<AS_SIZES> usual(out + lines.usual.first, lines.usual.count);
  for (int k = 0; k < chosen; ++k) {
    const double factor = factors[k];
    const Line line = lines.lines[which[k]];
    const double* values = lines.values + line.start;
    if (line.first == lines.usual.first && line.count == lines.usual.count) {
      usual.add(factor, values);
    } else if (factor == 0) {
      continue;
    } else if (line.first >= 0) {
      for (int e = 0; e < line.count; e += WIDTH) {
        const Pack terms = factor * at(values + e);
        at(out + line.first + e) += AS_SIZES ? magnitude(terms) : terms;
      }
    } else {
      for (int e = 0; e < line.count; ++e) {
        const double term = factor * values[e];
        out[lines.indices[line.start + e]] += AS_SIZES ? __builtin_fabs(term) : term;
      }
    }
  }
  usual.finish();
}

void dot_lines(double* out, Lines lines, const double* in, int chosen) {
  for (int k = 0; k < chosen; ++k) {
    const Line line = lines.lines[k];
    double sum = 0;
    if (line.first >= 0) {
      sum = dot(lines.values + line.start, in + line.first, line.count);
    } else {
      for (int e = line.start; e < line.start + line.count; ++e) {
        sum += lines.values[e] * in[lines.indices[e]];
      }
    }
    out[k] = sum;
  }
}

double* row_of(Block block, int row) { return block.data + static_cast<long>(row) * block.stride; }

void combine_rows(double* out, Block block, const double* factors) {
  for (int k = 0; k < block.width; k += WIDTH) at(out + k) = ZERO;
  RowSum<false> sum(out, block.width);
  for (int row = 0; row < block.height; ++row) sum.add(factors[row], row_of(block, row));
  sum.finish();
}

void dot_rows(double* out, Block block, const double* in) {
  for (int row = 0; row < block.height; ++row) out[row] = 0;
  for_tiles(block.width, [&](int first, auto packs) {
    Pack held[packs.COUNT];
    for (int p = 0; p < packs.COUNT; ++p) held[p] = at(in + first + p * WIDTH);
    for (int row = 0; row < block.height; ++row) {
      Pack sum = ZERO;
      for (int p = 0; p < packs.COUNT; ++p)
        sum += held[p] * at(row_of(block, row) + first + p * WIDTH);
      out[row] += total(sum);
    }
  });
}

void add_outer(Block block, const double* factors, const double* in) {
  for_tiles(block.width, [&](int first, auto packs) {
    Pack held[packs.COUNT];
    for (int p = 0; p < packs.COUNT; ++p) held[p] = at(in + first + p * WIDTH);
    for (int row = 0; row < block.height; ++row) {
      const double factor = factors[row];
      if (factor == 0) continue;
      for (int p = 0; p < packs.COUNT; ++p)
        at(row_of(block, row) + first + p * WIDTH) += factor * held[p];
    }
  });
}

int most_violated(const double* values, const double* lower, const double* upper,
                  const double* weights, double tolerance, int count) {
  Pack best = ZERO, places = ZERO, here = lane_numbers();
  for (int k = 0; k < count; k += WIDTH, here += WIDTH) {
    const Pack value = at(values + k);
    const Pack miss = larger(at(lower + k) - value, value - at(upper + k));
    const Pack counted = miss > tolerance * (1 + 1e-3 * magnitude(value)) ? miss : ZERO;
    const Pack score = -counted * counted / at(weights + k);
    places = score < best ? here : places;
    best = smaller(score, best);
  }
  return place_of_lowest(best, places, 0);
}

void update_weights(double* weights, const double* column, const double* overlaps, double pivot,
                    double weight, int count) {
  const double inverse = 1 / pivot;
  for (int k = 0; k < count; k += WIDTH) {
    const Pack ratio = inverse * at(column + k);
    const Pack updated = at(weights + k) + ratio * (ratio * weight - 2 * at(overlaps + k));
    at(weights + k) = larger(updated, ZERO + LEAST_WEIGHT);
  }
}

void breakpoints(double* ratios, const double* reduced, const double* row, const double* moves,
                 double sign, double least, int count) {
  for (int k = 0; k < count; k += WIDTH) {
    const Pack entry = sign * at(row + k);
    at(ratios + k) = entry * at(moves + k) > least ? at(reduced + k) / entry : ZERO + INF;
  }
}

int least(const double* values, int count) {
  Pack best = ZERO + INF, places = ZERO, here = lane_numbers();
  for (int k = 0; k < count; k += WIDTH, here += WIDTH) {
    places = at(values + k) < best ? here : places;
    best = smaller(at(values + k), best);
  }
  return place_of_lowest(best, places, INF);
}

int at_most(int* places, const double* values, double limit, int count) {
  int found = 0;
  for (int k = 0; k < count; k += WIDTH) {
    if (lowest(at(values + k)) > limit) continue;
    for (int place = k; place < k + WIDTH; ++place) {
      places[found] = place;
      found += static_cast<int>(values[place] <= limit);
    }
  }
  return found;
}

void spend_least(double* rooms, double* swings, const double* slopes, const double* curvatures,
                 double lower, double upper, int count) {
  for (int k = 0; k < count; k += WIDTH) {
    const Pack low = (at(slopes + k) - at(curvatures + k) * lower) * lower;
    const Pack high = (at(slopes + k) - at(curvatures + k) * upper) * upper;
    at(rooms + k) -= smaller(low, high);
    at(swings + k) = larger(at(swings + k), magnitude(high - low));
  }
}

}  // namespace

const Kernels GLMP_KERNELS = {
    GLMP_KERNELS_NAME, add,      add_lines<false>, add_lines<true>, dot_lines,
    combine_rows,      dot_rows, add_outer,        most_violated,   update_weights,
    breakpoints,       least,    at_most,          spend_least};

}  // namespace glmp
