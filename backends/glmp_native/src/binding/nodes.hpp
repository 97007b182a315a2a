// Nodes on their way from and to Python, where they are `PlainNode`s of nodes.py.
#pragma once

#include "binding/conversion.hpp"
#include "search/node.hpp"

namespace glmp {

inline Focus read_focus(const Fields& given) {
  Floats centres = given.floats("centres");
  Floats reaches = given.floats("reaches", length(centres));
  return {std::move(centres), std::move(reaches), given.floats("anchors")};
}

inline std::unique_ptr<Node> read_node(nb::handle plain, int count) {
  const Fields given(plain.ptr());
  constexpr int MOST = std::numeric_limits<int>::max() / 2;
  auto node = std::make_unique<Node>();
  node->box = given.box(count);
  node->bound = given.number("bound");
  require(!std::isnan(node->bound), "a node's bound is NaN");
  node->depth = given.index("depth", MOST);
  node->is_solved = given.flag("is_solved");
  if (node->is_solved) {
    node->values = given.floats("values", count);
    node->errors = given.floats("errors", count);
    node->proof.bound = given.number("proved");
  }
  if (node->proof.bound > -INF) {
    node->proof.reduced = given.floats("reduced", count);
    node->proof.curvature = given.floats("curvature", count);
  }
  node->focus = read_focus(given);
  const nb::object basis = plain.attr("basis");
  node->basis = states_from(basis, static_cast<int>(nb::len(basis)));
  node->fallback_splits = given.index("fallback_splits", MOST);
  node->is_retried = given.flag("is_retried");
  return node;
}

inline nb::tuple to_python(const Node& node) {
  Floats lower, upper;
  for (const Interval range : node.box) lower.push_back(range.lower), upper.push_back(range.upper);
  const auto& [centres, reaches, anchors] = node.focus;
  return nb::make_tuple(to_numpy(lower), to_numpy(upper), node.bound, node.depth, node.is_solved,
                        to_numpy(node.values), to_numpy(node.errors), node.proof.bound,
                        to_numpy(node.proof.reduced), to_numpy(node.proof.curvature),
                        to_numpy(centres), to_numpy(reaches), to_numpy(anchors),
                        to_bytes(node.basis), node.fallback_splits, node.is_retried);
}

}  // namespace glmp
