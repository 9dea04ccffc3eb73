#include "core/nuisance/averaged_effects.h"

#include <cmath>

#include "core/base/jobs.h"
#include "core/learn/stack/stacking.h"
#include "core/nuisance/arm_residuals.h"

namespace ptcate {
namespace {

// The prior log odds that the average has nothing to add to a study's own proposal.
constexpr double kProposalFavour = 5;
// Those in favour of any rival, which is judged by a fit to fewer rows than the one that is used.
constexpr double kRivalFavour = 1.5;

// What the effect is in proportion to under a constant odds ratio, or ratio of positive means.
Doubles relative_scale(const Study& study, const Units& units, Doubles prognosis) {
  const auto is_negative = [&](uint32_t row) { return study.y[row] < 0; };
  if (!study.is_binary && std::any_of(units.rows.begin(), units.rows.end(), is_negative)) return {};
  for (double& value : prognosis)
    value = std::max(study.is_binary ? value * (1 - value) : value, 0.0);
  const double mean = weighted_mean(prognosis, units.weight);
  for (double& value : prognosis) value /= mean;
  return mean > 0 ? prognosis : Doubles();
}

// The Bayesian average for each treatment: that for all of them, plus its own difference.
struct Treatments {
  EffectPosterior pooled;
  Outputs mean, held_out, variance;

  Treatments(const Study& study, const Units& units, const Outputs& propensity,
             const ArmResiduals& residuals, Population population)
      : pooled(effect_posterior(population, units, residuals.treated())),
        mean(study.arms - 1, pooled.mean),
        held_out(mean.size(), pooled.held_out),
        variance(mean.size(), pooled.variance) {
    for (size_t j = 0; j < mean.size() && residuals.has_base(); ++j) {
      for (size_t i = 0; i < units.size(); ++i) {
        mean[j][i] += residuals.base(j + 1, i);
        held_out[j][i] += residuals.base(j + 1, i);
      }
    }
    if (study.arms == 2) return;
    // The contrasts are independent, so the first may serve the others as a score.
    population.scores.push_back(pooled.mean);
    population.scale.clear();
    const auto add = [&](size_t j, const EffectPosterior& own, double sign) {
      const auto others = [&](size_t i) {
        return sign * (1 - propensity[j + 1][i] / (1 - propensity[0][i] + 1e-12));
      };
      for (size_t i = 0; i < units.size(); ++i) {
        mean[j][i] += residuals.offset(j + 1) + others(i) * own.mean[i];
        held_out[j][i] += residuals.offset(j + 1) + others(i) * own.held_out[i];
      }
      for (size_t at = 0; at < own.variance.size(); ++at)
        variance[j][at] += square(others(population.doubted[at])) * own.variance[at];
    };
    const bool is_pair = mean.size() == 2;
    run_jobs(is_pair ? 1 : mean.size(), [&](size_t j) {
      const EffectPosterior own =
          effect_posterior(population, units, residuals.among_treated(j + 1));
      add(j, own, 1);
      if (is_pair) add(1, own, -1);
    });
  }
};

// Judges effects by how well they predict the outcome's residual at the honest places.
class Judges {
 public:
  Judges(const Units& units, const Outputs& propensity, const Rows& honest,
         const Treatments& average)
      : units_(units), propensity_(propensity), honest_(honest), average_(average) {
    for (size_t i = 0; i < units.size(); ++i) {
      weight_.push_back(static_cast<float>(units.weight[i] * average.pooled.precision[i]));
      leverage_.push_back(static_cast<float>(weight_[i] * square(exposure(0, i))));
    }
  }

  // A rival proposes only how the effects vary. Their level is the average's.
  Outputs levelled(Outputs effects) const {
    for (size_t j = 0; j < effects.size(); ++j) {
      const double excess = weighted_mean(difference(effects[j], average_.mean[j]), leverage_);
      for (double& value : effects[j]) value -= excess;
    }
    return effects;
  }

  // The average's share, and then each rival's.
  Doubles shares(const std::vector<Outputs>& held_out, const ArmResiduals& residuals) const {
    Doubles observed = pick(average_.pooled.outcome, honest_);
    for (size_t at = 0; at < observed.size(); ++at) {
      for (size_t arm = 1; arm < units_.arms; ++arm)
        observed[at] +=
            exposure(arm, honest_[at]) * (residuals.offset(arm) + residuals.base(arm, honest_[at]));
    }
    Outputs predicted{explained(average_.held_out)};
    for (const Outputs& rival : held_out) predicted.push_back(explained(levelled(rival)));
    // The rivals are fitted by least squares, and are the less likely the more that wastes.
    const double favour = kRivalFavour - (average_.pooled.efficiency - 1);
    const auto prior = [&](const Doubles& shares) {
      // Every share of the average is as likely, however many ways the rivals can split the rest.
      const double parts = kShareParts * (1 - shares[0]);
      double ways = 1;
      for (size_t c = 1; c < held_out.size(); ++c) ways *= 1 + parts / static_cast<double>(c);
      return (residuals.has_base() ? kProposalFavour * shares.back() : 0) +
             favour * (1 - shares[0]) - std::log(ways);
    };
    return stack_shares(predicted, observed, pick(weight_, honest_), prior);
  }

 private:
  double exposure(size_t arm, size_t i) const {
    return (units_.arm[i] == arm ? 1 : 0) - propensity_[arm][i];
  }

  Doubles explained(const Outputs& effects) const {
    Doubles values(honest_.size());
    for (size_t j = 0; j < effects.size(); ++j) {
      for (size_t at = 0; at < values.size(); ++at)
        values[at] += exposure(j + 1, honest_[at]) * effects[j][honest_[at]];
    }
    return values;
  }

  const Units& units_;
  const Outputs& propensity_;
  const Rows& honest_;
  const Treatments& average_;
  Floats weight_, leverage_;
};

// Where an arm is scarce or outcomes are noisy, more can vary unseen. For each doubted place, by
// how much a comparison of the arm with the control is noisier there than it usually is.
Doubles scarcity(const Outputs& propensity, const Doubles& precision, size_t arm,
                 const Rows& doubted) {
  constexpr double kMost = 30;
  Doubles values;
  double usual = 0;
  for (const uint32_t i : doubted) {
    values.push_back(precision[i] / (1 / propensity[0][i] + 1 / propensity[arm][i]));
    usual += values.back() / static_cast<double>(doubted.size());
  }
  for (double& value : values) value = std::clamp(usual / (value + 1e-300) - 1, 0.0, kMost);
  return values;
}

}  // namespace

AveragedEffects averaged_effects(const Study& study, const Units& units, const Estimates& estimates,
                                 const Candidates& candidates, const Rows& doubted) {
  const Doubles& prognosis = candidates.prognosis;
  const bool has_base = !study.proposal.empty();
  const ArmResiduals residuals(study, units, estimates, prognosis,
                               has_base ? candidates.best.back() : Outputs());
  const Treatments average(study, units, estimates.propensity, residuals,
                           {study.covariates,
                            units.rows,
                            {prognosis},
                            has_base ? Doubles() : relative_scale(study, units, prognosis),
                            doubted});
  const Judges judges(units, estimates.propensity, candidates.honest, average);
  const Doubles shares = judges.shares(estimates.effects, residuals);

  std::vector<Outputs> rivals;
  rivals.reserve(candidates.best.size());
  for (const Outputs& candidate : candidates.best) rivals.push_back(judges.levelled(candidate));
  AveragedEffects effects{average.mean, average.variance};
  for (size_t j = 0; j < effects.mean.size(); ++j) {
    Outputs parts{average.mean[j]};
    for (Outputs& rival : rivals) parts.push_back(std::move(rival[j]));
    effects.mean[j] = combine(parts, shares);
    const Doubles unseen = scarcity(estimates.propensity, average.pooled.precision, j + 1, doubted);
    for (size_t at = 0; at < doubted.size(); ++at) {
      effects.variance[j][at] += square(average.pooled.unit) * unseen[at];
      for (size_t c = 0; c < parts.size(); ++c)
        effects.variance[j][at] +=
            shares[c] * square(parts[c][doubted[at]] - effects.mean[j][doubted[at]]);
    }
  }
  return effects;
}

}  // namespace ptcate
