// The paper's "Monotonic Join-Semilattice", and its three conditions on a transition, for views.

#include <gtest/gtest.h>

#include <algorithm>
#include <array>

#include "phi/core/view.h"
#include "props/check_property.h"

namespace phi::props {
namespace {

using IntView = View<int>;

IntView joined(IntView view, const IntView& other) {
  view.join(other);
  return view;
}

// The order is defined apart from the join, so that neither vouches for the other.
bool is_below(const IntView& low, const IntView& high) {
  return std::ranges::all_of(low.known(),
                             [&](ProcessId p) { return high.contains(p) && high[p] == low[p]; });
}

// For any three views of one run, in which each process has one input.
::testing::AssertionResult for_all_views(bool (*law)(const IntView&, const IntView&,
                                                     const IntView&)) {
  return check_property(fuzz::configuration(300), "views", [law] {
    const rc::Gen<std::uint64_t> bits = rc::gen::arbitrary<std::uint64_t>();
    const std::uint64_t inputs = *bits;
    std::array<IntView, 3> views;
    for (IntView& view : views) {
      for (const ProcessId p : ProcessSet::from_bits(*bits)) view.insert(p, (inputs >> p) & 1);
    }
    return law(views[0], views[1], views[2]);
  });
}

TEST(MonotonicJoinSemilattice, JoinIsIdempotent) {
  EXPECT_TRUE(for_all_views([](auto& a, auto&, auto&) { return joined(a, a) == a; }));
}

TEST(MonotonicJoinSemilattice, JoinIsCommutative) {
  EXPECT_TRUE(for_all_views([](auto& a, auto& b, auto&) { return joined(a, b) == joined(b, a); }));
}

TEST(MonotonicJoinSemilattice, JoinIsAssociative) {
  EXPECT_TRUE(for_all_views([](auto& a, auto& b, auto& c) {
    return joined(joined(a, b), c) == joined(a, joined(b, c));
  }));
}

TEST(MonotonicJoinSemilattice, JoinIsTheLeastUpperBound) {
  EXPECT_TRUE(for_all_views([](auto& bound, auto& some, auto& others) {
    const IntView a(bound, some.known());
    const IntView b(bound, others.known());
    const IntView join = joined(a, b);
    return is_below(a, join) && is_below(b, join) && is_below(join, bound);
  }));
}

TEST(MonotonicJoinSemilattice, ViewsAreNoChain) {
  EXPECT_FALSE(
      for_all_views([](auto& a, auto& b, auto&) { return is_below(a, b) || is_below(b, a); }));
}

TEST(TransitionOfViews, IsInflationary) {
  EXPECT_TRUE(for_all_views([](auto& v, auto& m, auto&) { return is_below(v, joined(v, m)); }));
}

TEST(TransitionOfViews, IsOrderPreserving) {
  EXPECT_TRUE(for_all_views([](auto& high, auto& part, auto& m) {
    return is_below(joined(IntView(high, part.known()), m), joined(high, m));
  }));
}

TEST(TransitionOfViews, IsConvergent) {
  EXPECT_TRUE(for_all_views([](auto& v, auto& m1, auto& m2) {
    return joined(joined(v, m1), m2) == joined(joined(v, m2), m1);
  }));
}

}  // namespace
}  // namespace phi::props
