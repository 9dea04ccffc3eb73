#include "core/evaluate/baseline.h"

#include "core/base/simplex.h"

namespace ptcate {
namespace {

constexpr double kChanceErrors = 3;
constexpr double kShareRounding = 1e-9;
constexpr size_t kCeilingRows = 20000;

Estimate mean_benefit(const Scores& scores, const Stakes& stakes, size_t j) {
  return scores.sampling.estimate([&](size_t i) {
    const double net = scores.net(stakes, j + 1, i) - scores.net(stakes, 0, i);
    return Contribution{stakes.direction * net, 1, scores.noise[i]};
  });
}

Doubles mean_loads(const Sampling& sampling, const Limit& limit) {
  Doubles means;
  for (const Load& load : limit.load)
    means.push_back(load.varies() ? sampling.mean([&](size_t i) { return load[i]; }) : load[0]);
  return means;
}

Doubles rounded_shares(Doubles shares) {
  for (double& share : shares) {
    if (std::abs(share - std::round(share)) < kShareRounding) share = std::round(share);
  }
  return shares;
}

Outputs plausible_optima(const LinearProgramme& estimated, const Doubles& errors, Outputs known) {
  // The last shift moves the control, against which every treatment is measured.
  for (size_t shifted = 0; shifted <= errors.size(); ++shifted) {
    for (const double sign : {-kChanceErrors, kChanceErrors}) {
      LinearProgramme programme = estimated;
      for (size_t j = 0; j < errors.size(); ++j) {
        if (shifted == j || shifted == errors.size()) programme.objective[j] += sign * errors[j];
      }
      const std::optional<LinearSolution> solution = maximise(programme);
      const auto is_same = [&](const Doubles& shares) {
        return std::equal(shares.begin(), shares.end(), solution->x.begin(),
                          [](double a, double b) { return std::abs(a - b) < kShareRounding; });
      };
      if (solution && std::none_of(known.begin(), known.end(), is_same))
        known.push_back(rounded_shares(solution->x));
    }
  }
  return {known.begin() + 1, known.end()};
}

// In squared standard errors of the average effect, the variance of effects that a chi-squared test
// of a line, a bend and a step in each modifier finds four times in five.
double missed_variance(size_t modifiers) {
  return modifiers == 0 ? 0 : 3.8 + 4 * std::sqrt(3 * static_cast<double>(modifiers));
}

// The most that knowing an error of this variance is worth to a choice with this lead (Scarf,
// 1958).
double worth_of_knowing(double lead, double variance) {
  return (std::sqrt(square(lead) + variance) - lead) / 2;
}

}  // namespace

Baseline best_blanket(const Scores& scores, const Stakes& stakes) {
  const size_t treatments = stakes.treatments();
  LinearProgramme programme;
  Doubles errors;
  for (size_t j = 0; j < treatments; ++j) {
    const Estimate benefit = mean_benefit(scores, stakes, j);
    programme.objective.push_back(benefit.value);
    errors.push_back(std::isnan(benefit.std_error) ? 0 : benefit.std_error);
  }
  for (const Limit& limit : stakes.limits) {
    programme.rows.push_back(mean_loads(scores.sampling, limit));
    programme.bounds.push_back(limit.bound);
  }
  programme.rows.emplace_back(treatments, 1);
  programme.bounds.push_back(1);
  const std::optional<LinearSolution> best = maximise(programme);
  if (!best) return {Doubles(treatments), Doubles(stakes.limits.size()), false, {}};
  Baseline baseline{
      rounded_shares(best->x), {best->prices.begin(), best->prices.end() - 1}, true, {}};
  if (!stakes.limits.empty())
    baseline.runners_up = plausible_optima(programme, errors, {baseline.shares});
  return baseline;
}

Outputs blanket_shares(const Sampling& sampling, const Stakes& stakes) {
  Outputs shares(stakes.treatments() + 1, Doubles(stakes.treatments()));
  for (size_t j = 0; j < stakes.treatments(); ++j) shares[j][j] = 1;
  for (const Limit& limit : stakes.limits) {
    const Doubles loads = mean_loads(sampling, limit);
    for (size_t j = 0; j < loads.size(); ++j) {
      if (loads[j] > 0) shares[j][j] = std::clamp(limit.bound / loads[j], 0.0, shares[j][j]);
    }
  }
  return shares;
}

// With the limits priced at the baseline's multipliers, no rule that keeps them gains more than
// one that is free to give each row its best arm.
double gain_ceiling(const Scores& scores, const Stakes& stakes, const Baseline& baseline,
                    size_t modifiers) {
  const Rows rows = spaced_rows(scores.sampling.rows, kCeilingRows);
  const Doubles weight = values_at(scores.sampling.weight, rows);
  const Sampling sample{rows.size(), {weight.data(), weight.size()}, {}};
  Outputs benefits(scores.arms(), Doubles(rows.size()));
  Doubles missed(scores.arms());
  double best_mean = 0;
  for (size_t k = 1; k < scores.arms(); ++k) {
    Doubles& own = benefits[k];
    for (size_t at = 0; at < rows.size(); ++at) {
      const size_t i = rows[at];
      const double effect = scores.plug_in[k][i] - scores.plug_in[0][i];
      const double reach = scores.reach.empty() ? 1 : scores.reach[i];
      own[at] = stakes.direction * (effect - Scores::cost(stakes, k, i, reach));
    }
    const Estimate mean = mean_benefit(scores, stakes, k - 1);
    const double shift = mean.value - sample.mean([&](size_t at) { return own[at]; });
    for (size_t at = 0; at < rows.size(); ++at) {
      own[at] += shift;
      for (size_t l = 0; l < stakes.limits.size(); ++l)
        own[at] -= baseline.multipliers[l] * stakes.limits[l].load[k - 1][rows[at]];
    }
    missed[k] = missed_variance(modifiers) * square(mean.std_error);
    best_mean = std::max(best_mean, sample.mean([&](size_t at) { return own[at]; }));
  }
  return sample.mean([&](size_t at) {
    size_t best = 0;
    for (size_t k = 1; k < benefits.size(); ++k)
      best = benefits[k][at] > benefits[best][at] ? k : best;
    double worth = 0;
    for (size_t k = 0; k < benefits.size(); ++k) {
      const double lead = benefits[best][at] - benefits[k][at];
      const double own = worth_of_knowing(lead, std::fmax(missed[k], missed[best]));
      worth = k == best ? worth : std::max(own, worth);
    }
    return benefits[best][at] + worth - best_mean;
  });
}

}  // namespace ptcate
