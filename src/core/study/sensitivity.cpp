#include "core/study/sensitivity.h"

#include "core/base/simplex.h"
#include "core/evaluate/verdict.h"
#include "core/identify/identification.h"

namespace ptcate {
namespace {

Weighting weighting_of(const Record& rows, size_t arm, const std::string& target) {
  std::optional<Weighting> weighting = identification_of(rows).weighting(rows, arm, target);
  if (!weighting) throw std::invalid_argument("these effects have no bounds");
  return std::move(*weighting);
}

std::vector<BiasTerm> effect_terms(const Contrast& contrast, const Weighting& weighting) {
  std::vector<BiasTerm> terms(contrast.sampling.rows);
  for (size_t i = 0; i < terms.size(); ++i) {
    terms[i] = {contrast.effect(i), weighting.residual[i], square(contrast.noise[i]),
                contrast.mass[i] * (weighting.control[i] + weighting.treated[i])};
  }
  return terms;
}

// A gain weights each arm by how much more often the rule gives it than the baseline does.
class GainTerms {
 public:
  GainTerms(const Record& rows, const Scores& scores, const Stakes& stakes, Policy rule)
      : scores_(scores), stakes_(stakes), rule_(std::move(rule)), weight_(scores.arms()) {
    for (size_t arm = 1; arm < scores.arms(); ++arm) {
      Weighting own = weighting_of(rows, arm, "all");
      residual_ = std::move(own.residual);
      weight_[0] = std::move(own.control);
      weight_[arm] = std::move(own.treated);
    }
  }

  // Over a lottery with these shares, by treatment.
  std::vector<BiasTerm> over(const Doubles& lottery) const {
    std::vector<BiasTerm> terms(residual_.size());
    for (size_t i = 0; i < terms.size(); ++i) {
      BiasTerm& term = terms[i] = {{0, 1, scores_.noise[i]}, residual_[i], 0, 0};
      const auto add = [&](size_t arm, double lead) {
        term.estimate.numerator += stakes_.direction * lead * scores_.net(stakes_, arm, i);
        term.expected_square += square(lead) * weight_[arm][i];
        if (static_cast<size_t>(scores_.arm[i]) == arm)
          term.weight_square = square(lead * weight_[arm][i]);
      };
      double treated = 0;
      for (size_t j = 0; j < lottery.size(); ++j) {
        const double lead = share(j, i) - lottery[j];
        add(j + 1, lead);
        treated += lead;
      }
      add(0, -treated);
    }
    return terms;
  }

 private:
  double share(size_t j, size_t i) const {
    if (!rule_.shares.empty()) return rule_.shares[j][i];
    return rule_.choices[i] == j + 1 ? 1 : 0;
  }

  const Scores& scores_;
  const Stakes& stakes_;
  Policy rule_;
  Doubles residual_;
  Outputs weight_;  // by arm
};

// The blanket rules that a confounder could make the best, the estimated best first. The bound is
// concave in a lottery's shares, so it is least at a corner of those that the limits allow. Under
// one limit a corner mixes two arms, and all are found.
Outputs rival_lotteries(const RuleValues& values, const Sampling& sampling, const Stakes& stakes) {
  Outputs lotteries;
  const auto add = [&](const Doubles& shares) {
    const auto is_same = [&](const Doubles& known) {
      return std::equal(known.begin(), known.end(), shares.begin(),
                        [](double a, double b) { return std::abs(a - b) < 1e-9; });
    };
    if (std::none_of(lotteries.begin(), lotteries.end(), is_same)) lotteries.push_back(shares);
  };
  add(values.blankets[values.best]);
  for (const uint32_t b : values.contenders) add(values.blankets[b]);
  if (stakes.limits.empty()) return lotteries;

  LinearProgramme programme{Doubles(stakes.treatments()), {Doubles(stakes.treatments(), 1)}, {1}};
  for (const Limit& limit : stakes.limits) {
    Doubles& loads = programme.rows.emplace_back();
    for (const Load& load : limit.load)
      loads.push_back(sampling.mean([&](size_t i) { return load[i]; }));
    programme.bounds.push_back(limit.bound);
  }
  for (size_t first = 0; first <= stakes.treatments(); ++first) {
    for (size_t second = 0; second <= stakes.treatments(); ++second) {
      // As much of the two arms as can be given, and of that as much of the first.
      const auto liking = [&](size_t arm) { return arm == first ? 1.001 : arm == second ? 1 : 0; };
      for (size_t j = 0; j < stakes.treatments(); ++j)
        programme.objective[j] = liking(j + 1) - liking(0);
      if (const std::optional<LinearSolution> corner = maximise(programme)) add(corner->x);
    }
  }
  return lotteries;
}

Claim gain_finding(const Record& rows, const Stakes& stakes) {
  const LearnedRules rules(rows);
  Scores scores = identification_of(rows).scores(rows);
  const JudgedValues judged =
      judged_values(scores, stakes, rules, {static_cast<uint32_t>(rules.selected)}, {});
  const Scope scope = judge(judged, 0).scope;
  if (scope == Scope::kNone) return {{BiasScale()}, true};
  const bool is_whole = scope == Scope::kAll || !judged.supported;
  const Group group(scores.sampling, [&](size_t i) { return is_whole || scores.is_supported(i); });
  scores.sampling = group.sampling();
  const Outputs lotteries =
      rival_lotteries(is_whole ? judged.all : *judged.supported, scores.sampling, stakes);
  std::vector<Policy> baselines;
  for (const Doubles& shares : lotteries) baselines.push_back(Policy::lottery(shares));
  const Policy rule = Policy::learned(rules, rules.selected);
  const std::vector<Estimate> gains = policy_values(scores, stakes, {rule}, baselines)[0].gain;
  const GainTerms terms(rows, scores, stakes, rule);
  Claim finding{{}, true};
  for (size_t b = 0; b < lotteries.size(); ++b) {
    finding.rivals.push_back(bias_scale(scores.sampling, terms.over(lotteries[b])));
    // This error also allows for the folds' rules having been learned.
    finding.rivals.back().estimate = gains[b];
  }
  return finding;
}

std::vector<Strength> strengths_by_treatment(const Record& with, const Record& without,
                                             const std::string& target) {
  std::vector<Strength> strengths(with["cost"].parts().size());
  for (size_t j = 0; j < strengths.size(); ++j) {
    const auto squares = [&](const Record& rows) {
      const Contrast contrast = identification_of(rows).contrast(rows, j + 1, target);
      return mean_squares(contrast.sampling,
                          effect_terms(contrast, weighting_of(rows, j + 1, target)));
    };
    strengths[j] = strength_of(squares(with), squares(without));
  }
  return strengths;
}

}  // namespace

std::vector<Claim> findings_of(const Record& rows, const Stakes& stakes, const std::string& target,
                               const Grouping& grouping) {
  const Identification& identification = identification_of(rows);
  std::vector<Claim> findings;
  for (size_t arm = 1; arm <= stakes.treatments(); ++arm) {
    const std::optional<Weighting> weighting = identification.weighting(rows, arm, target);
    if (!weighting) return {};
    const Contrast contrast = identification.contrast(rows, arm, target);
    const std::vector<BiasTerm> terms = effect_terms(contrast, *weighting);
    const std::vector<GroupSize> sizes = group_sizes(contrast, grouping);
    for (size_t g = 0; g < grouping.count; ++g) {
      const Group group = grouping.rows_of(g, contrast.sampling);
      const bool is_thin = grouping.count > 1 && sizes[g].is_thin;
      findings.push_back({{is_thin ? BiasScale() : bias_scale(group.sampling(), terms)}});
    }
  }
  findings.push_back(gain_finding(rows, stakes));
  return findings;
}

std::vector<Strength> benchmark_strengths(const Record& with, const Record& without,
                                          const std::string& target) {
  std::vector<Strength> strengths = strengths_by_treatment(with, without, target);
  Strength largest;
  for (const Strength& own : strengths_by_treatment(with, without, "all"))
    largest = {own.outcome, std::max(largest.treatment, own.treatment)};
  strengths.push_back(largest);
  return strengths;
}

}  // namespace ptcate
