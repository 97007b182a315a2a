// A vector that knows where it may be nonzero, so that work on it follows that count.
#pragma once

#include "arrays.hpp"

namespace glmp {

class SparseVector {
 public:
  explicit SparseVector(int size) : values_(padded(size)), marks_((size + WORD - 1) / WORD) {}

  [[nodiscard]] double operator[](int k) const { return values_[k]; }
  // For the kernels. What they write there must be set to zero by them too.
  double* data() { return values_.data(); }

  void set(int k, double value) { marks_[k / WORD] |= bit(k), values_[k] = value; }
  void add(int k, double value) { set(k, values_[k] + value); }

  // Calls visit(k, value) for each nonzero, also for those that a visit adds farther on.
  template <class Visit>
  void forwards(Visit visit) const {
    for (int word = 0; word < length(marks_); ++word) {
      for (Word left = marks_[word]; left != 0;) {
        const int k = word * WORD + __builtin_ctzll(left);
        if (values_[k] != 0) visit(k, values_[k]);
        left = marks_[word] & ~(2 * bit(k) - 1);
      }
    }
  }

  template <class Visit>
  void backwards(Visit visit) const {
    for (int word = length(marks_) - 1; word >= 0; --word) {
      for (Word left = marks_[word]; left != 0;) {
        const int k = word * WORD + WORD - 1 - __builtin_clzll(left);
        if (values_[k] != 0) visit(k, values_[k]);
        left = marks_[word] & (bit(k) - 1);
      }
    }
  }

  void clear() {
    forwards([&](int k, double /*value*/) { values_[k] = 0; });
    set_to_zero(marks_);
  }

 private:
  using Word = std::uint64_t;
  static constexpr int WORD = 64;
  static Word bit(int k) { return Word{1} << (static_cast<unsigned>(k) % WORD); }

  Padded values_;
  std::vector<Word> marks_;
};

struct Entry {
  int index;
  double value;
};

// Sparse lines, one after another. Only the last can grow.
class Entries {
 public:
  class Span {
   public:
    Span(const Entry* first, const Entry* end) : first_(first), end_(end) {}
    [[nodiscard]] const Entry* begin() const { return first_; }
    [[nodiscard]] const Entry* end() const { return end_; }
    [[nodiscard]] int size() const { return static_cast<int>(end_ - first_); }

   private:
    const Entry *first_, *end_;
  };

  [[nodiscard]] int lines() const { return length(starts_) - 1; }
  [[nodiscard]] int size() const { return length(entries_); }
  [[nodiscard]] Span operator[](int line) const {
    return {entries_.data() + starts_[line], entries_.data() + starts_[line + 1]};
  }

  void add(int index, double value) { entries_.push_back({index, value}); }
  void end_line() { starts_.push_back(size()); }
  void clear() { entries_.clear(), starts_.resize(1); }
  void renumber(const Ints& new_index) {
    for (Entry& entry : entries_) entry.index = new_index[entry.index];
  }

  // Becomes the transpose of a square matrix.
  void transpose(const Entries& other) {
    starts_.assign(other.lines() + 2, 0);
    for (const Entry& entry : other.entries_) ++starts_[entry.index + 2];
    for (int k = 1; k < length(starts_); ++k) starts_[k] += starts_[k - 1];
    entries_.resize(other.size());
    for (int line = 0; line < other.lines(); ++line) {
      for (const auto [index, value] : other[line]) entries_[starts_[index + 1]++] = {line, value};
    }
    starts_.pop_back();
  }

 private:
  std::vector<Entry> entries_;
  Ints starts_ = {0};
};

}  // namespace glmp
