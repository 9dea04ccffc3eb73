#include "core/rule/openings.h"

namespace ptcate {
namespace {

// The share of a cell's rows to which its arm may be closed, since the margins are estimates.
constexpr double kMostClosedShare = 0.01;

}  // namespace

Outputs barred(Outputs effects, const Outputs& margins, double bar) {
  for (size_t i = 0; i < margins[0].size(); ++i) {
    double largest = margins[0][i];
    for (const Doubles& arm : margins) largest = std::max(largest, arm[i]);
    const auto open = [&](size_t k) { return margins[k][i] >= std::min(largest, 0.0) ? 1 : 0; };
    for (size_t j = 0; j < effects.size(); ++j) effects[j][i] += bar * (open(j + 1) - open(0));
  }
  return effects;
}

Outputs cell_margins(Outputs margins) {
  for (Doubles& arm : margins) {
    for (double& margin : arm) margin = kMostClosedShare - (margin < 0 ? 1 : 0);
  }
  return margins;
}

}  // namespace ptcate
