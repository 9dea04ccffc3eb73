#include "core/evaluate/overlap.h"

namespace ptcate {

Overlap overlap_of(const Scores& scores) {
  Overlap overlap;
  if (scores.lacks.empty()) return overlap;
  const auto count = [&](Lacks which) {
    return static_cast<double>(std::count_if(scores.lacks.begin(), scores.lacks.end(),
                                             [which](Lacks own) { return (own & which) != 0; }));
  };
  overlap.share = scores.sampling.mean([&](size_t i) { return scores.is_supported(i) ? 0 : 1; });
  overlap.count = static_cast<size_t>(count(~Lacks{0}));
  overlap.is_poor = overlap.share > tolerated_share(scores.sampling.rows);
  Doubles by_arm;
  for (size_t k = 0; k < scores.arms(); ++k) by_arm.push_back(count(1U << k));
  const double unfollowed = count(kUnfollowed);
  const double notable =
      0.1 * std::max(unfollowed, *std::max_element(by_arm.begin(), by_arm.end()));
  for (size_t k = 0; k < by_arm.size(); ++k) {
    if (by_arm[k] > notable) overlap.arms.push_back(k);
  }
  overlap.is_unfollowed = unfollowed > notable;
  return overlap;
}

}  // namespace ptcate
