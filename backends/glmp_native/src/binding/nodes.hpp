// Nodes on their way from and to Python, where they are `PlainNode`s of nodes.py.
#pragma once

#include "binding/conversion.hpp"
#include "search/node.hpp"

namespace glmp {

constexpr int MOST = std::numeric_limits<int>::max() / 2;  // of any count that a node holds

// The fields of one `PlainNode`.
class PlainFields : public Fields {
 public:
  explicit PlainFields(nb::handle plain) : Fields(plain.ptr()), basis_(plain.attr("basis")) {}

  [[nodiscard]] States basis() const {
    return states_from(basis_, static_cast<int>(nb::len(basis_)));
  }

 private:
  nb::object basis_;
};

// Asks for every field of a `PlainNode`, in their order.
template <class Source>
std::unique_ptr<Node> read_node(Source& given, int count) {
  auto node = std::make_unique<Node>();
  const Floats lower = given.floats("lower", count), upper = given.floats("upper", count);
  node->box = box_of(lower, upper);
  node->bound = given.number("bound");
  require(!std::isnan(node->bound), "a node's bound is NaN");
  node->depth = given.index("depth", MOST);
  node->is_solved = given.flag("is_solved");
  node->values = given.floats("values", node->is_solved ? count : NONE);
  node->errors = given.floats("errors", node->is_solved ? count : NONE);
  const double proved = given.number("proved");
  const bool has_proof = node->is_solved && proved > -INF;
  node->proof.bound = has_proof ? proved : -INF;
  node->proof.reduced = given.floats("reduced", has_proof ? count : NONE);
  node->proof.curvature = given.floats("curvature", has_proof ? count : NONE);
  node->focus.centres = given.floats("centres");
  node->focus.reaches = given.floats("reaches", length(node->focus.centres));
  node->focus.anchors = given.floats("anchors");
  node->basis = given.basis();
  node->fallback_splits = given.index("fallback_splits", MOST);
  node->is_retried = given.flag("is_retried");
  return node;
}

inline std::unique_ptr<Node> from_python(nb::handle plain, int count) {
  const PlainFields given(plain);
  return read_node(given, count);
}

// Calls `take` with the fields of a `PlainNode`.
template <class Take>
auto with_fields(const Node& node, Take take) {
  Floats lower, upper;
  for (const Interval range : node.box) lower.push_back(range.lower), upper.push_back(range.upper);
  const auto& [centres, reaches, anchors, iterate] = node.focus;
  return take(lower, upper, node.bound, node.depth, node.is_solved, node.values, node.errors,
              node.proof.bound, node.proof.reduced, node.proof.curvature, centres, reaches, anchors,
              node.basis, node.fallback_splits, node.is_retried);
}

template <class Field>
auto python_field(const Field& field) {
  if constexpr (std::is_same_v<Field, Floats>) {
    return to_numpy(field);
  } else if constexpr (std::is_same_v<Field, States>) {
    return to_bytes(field);
  } else {
    return field;
  }
}

inline nb::tuple to_python(const Node& node) {
  return with_fields(node,
                     [](const auto&... fields) { return nb::make_tuple(python_field(fields)...); });
}

}  // namespace glmp
