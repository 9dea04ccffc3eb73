#include "core/evaluate/subgroups.h"

#include "core/base/distributions.h"
#include "core/base/linear_algebra.h"

namespace ptcate {
namespace {

// Between each two groups, the cosine of their clusters' values. Groups share nothing else.
template <typename Value>
Square cosines(const std::vector<AverageEffect>& groups, const Value& value) {
  Square cosine(groups.size());
  for (size_t a = 0; a < groups.size(); ++a) {
    check_interrupt();
    for (size_t b = 0; b <= a; ++b) {
      for (size_t c = 0; c < groups[a].clusters.size(); ++c)
        cosine[a][b] += value(groups[a].clusters[c]) * value(groups[b].clusters[c]);
    }
  }
  for (size_t a = 0; a < groups.size(); ++a) {
    for (size_t b = 0; b < a; ++b) {
      const double lengths = std::sqrt(cosine[a][a]) * std::sqrt(cosine[b][b]);
      cosine[a][b] = cosine[b][a] = lengths > 0 ? cosine[a][b] / lengths : 0;
    }
  }
  for (size_t a = 0; a < groups.size(); ++a) cosine[a][a] = 1;
  return cosine;
}

// Of each group's difference from the first, which is the most precise.
double wald_statistic(const std::vector<AverageEffect>& groups) {
  const Square correlation =
      cosines(groups, [](const Part& part) { return part.residual / (1 - part.share); });
  const auto covariance = [&](size_t a, size_t b) {
    return correlation[a][b] * groups[a].estimate.std_error * groups[b].estimate.std_error;
  };
  Square spread(groups.size() - 1);
  Doubles gaps(spread.size());
  for (size_t a = 1; a < groups.size(); ++a) {
    gaps[a - 1] = groups[a].estimate.value - groups[0].estimate.value;
    for (size_t b = 1; b < groups.size(); ++b) {
      spread[a - 1][b - 1] =
          covariance(a, b) - covariance(a, 0) - covariance(0, b) + covariance(0, 0);
    }
  }
  const Doubles solved = solve_ridge(spread, Doubles(gaps.size()), gaps);
  return std::inner_product(gaps.begin(), gaps.end(), solved.begin(), 0.0);
}

// The total variance of the contrasts' estimated covariance, once that is standardised. Each
// group's variance is as uncertain as its freedom says, and shared clusters tie them together.
double covariance_noise(const std::vector<AverageEffect>& groups) {
  const Square overlap = cosines(groups, [](const Part& part) { return part.variance; });
  Doubles share;
  for (const AverageEffect& group : groups) share.push_back(1 / square(group.estimate.std_error));
  const double precision = std::accumulate(share.begin(), share.end(), 0.0);
  for (double& own : share) own /= precision;
  double noise = 0;
  for (size_t a = 0; a < groups.size(); ++a) {
    for (size_t b = 0; b < groups.size(); ++b) {
      const double diagonal = (1 - share[a]) * (1 - share[b]);
      noise += (diagonal + (a == b ? diagonal : share[a] * share[b])) * overlap[a][b] /
               std::sqrt(groups[a].estimate.freedom * groups[b].estimate.freedom);
    }
  }
  return noise;
}

EqualityTest test_equality(std::vector<AverageEffect> groups) {
  EqualityTest test;
  if (groups.size() < 2) return test;
  std::sort(groups.begin(), groups.end(), [](const AverageEffect& a, const AverageEffect& b) {
    return a.estimate.std_error < b.estimate.std_error;
  });
  const double count = test.contrasts = static_cast<double>(groups.size() - 1);
  const double noise = covariance_noise(groups);
  const double freedom = noise > 0 ? count * (count + 1) / noise : HUGE_VAL;
  if (freedom <= count - 1) return test;
  test.freedom = freedom - count + 1;
  test.statistic = (1 - (count - 1) / freedom) * wald_statistic(groups) / count;
  test.p_value = f_tail(test.statistic, count, test.freedom);
  return test;
}

}  // namespace

GroupEffects group_effects(const Contrast& contrast, const Grouping& grouping, Scale scale) {
  GroupEffects result{
      std::vector<AverageEffect>(grouping.count), group_sizes(contrast, grouping), {}};
  std::vector<AverageEffect> tested;
  for (size_t g = 0; g < grouping.count; ++g) {
    // A model's mean is above 0 even where an arm has had no event.
    if (result.sizes[g].is_thin || (scale == Scale::kLogRatio && result.sizes[g].is_empty))
      continue;
    const Group group = grouping.rows_of(g, contrast.sampling);
    AverageEffect own = average_effect(contrast, group.sampling(), group.rows(), scale);
    result.effects[g] = {own.estimate, own.unsupported, own.is_identified, {}};
    if (own.estimate.std_error > 0) tested.push_back(std::move(own));
  }
  result.test = test_equality(std::move(tested));
  return result;
}

std::vector<SearchedEffect> searched_effects(const Contrast& contrast, const Grouping& grouping,
                                             const Doubles& rivals, double level) {
  const auto effect = [&](size_t i) -> Contribution {
    return {contrast.effect(i).numerator, contrast.mass[i], contrast.noise[i]};
  };
  const Interval overall = interval_of(contrast.estimate(contrast.sampling, effect), level);
  std::vector<SearchedEffect> effects;
  for (size_t g = 0; g < grouping.count; ++g) {
    const Estimate own =
        contrast.estimate(grouping.rows_of(g, contrast.sampling).sampling(), effect);
    const Interval usual = interval_of(own, level);
    const Interval bound = interval_of(own, 1 - (1 - level) / rivals[g]);
    effects.push_back({own,
                       {std::min(usual.low, std::max(bound.low, overall.low)),
                        std::max(usual.high, std::min(bound.high, overall.high))}});
  }
  return effects;
}

}  // namespace ptcate
