#include "core/study/sensitivity.h"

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

Finding gain_finding(const Record& rows, const Stakes& stakes) {
  const LearnedRules rules(rows);
  const Scores scores = identification_of(rows).scores(rows);
  const JudgedValues judged =
      judged_values(scores, stakes, rules, {static_cast<uint32_t>(rules.selected)});
  const Judgement judgement = judge(judged, 0);
  if (judgement.scope == Scope::kNone) return {{BiasScale()}, true};
  const bool is_whole = judgement.scope == Scope::kAll || !judged.supported;
  const RuleValues& values = is_whole ? judged.all : *judged.supported;
  const Group group(scores.sampling, [&](size_t i) { return is_whole || scores.is_supported(i); });
  const GainTerms terms(rows, scores, stakes, Policy::learned(rules, rules.selected));
  Finding finding{{}, true};
  for (size_t b = 0; b < values.baselines.size(); ++b) {
    if (values.baselines[b] == kObserved) continue;
    const Doubles lottery =
        values.baselines[b] == kRandom
            ? arm_shares(group.sampling(), rules.choices[rules.selected], stakes.treatments())
            : values.shares.at(1 + b);
    BiasScale own = bias_scale(group.sampling(), terms.over(lottery));
    // Its error also allows for the folds' rules having been learned.
    own.estimate = values.rules[0].gain[b];
    const bool is_best = values.baselines[b] == judgement.baseline;
    finding.rivals.insert(is_best ? finding.rivals.begin() : finding.rivals.end(), own);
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

std::vector<Finding> findings_of(const Record& rows, const Stakes& stakes,
                                 const std::string& target, const Grouping& grouping) {
  const Identification& identification = identification_of(rows);
  std::vector<Finding> findings;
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
