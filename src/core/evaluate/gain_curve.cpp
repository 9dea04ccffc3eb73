#include "core/evaluate/gain_curve.h"

namespace ptcate {
namespace {

// The curve is roughed out on this many segments, for the standard errors only.
constexpr size_t kSegments = 400;
constexpr double kSlopeWindow = 0.05;

struct Step {
  double start, end;
  double gain;   // doubly robust, net of cost
  double spend;  // as a multiple of the mean greatest spend
  bool leaves_control;

  double part_at(double share) const {
    if (end <= start) return share >= start ? 1 : 0;
    return std::clamp((share - start) / (end - start), 0.0, 1.0);
  }
};

// The upgrades of each row, and the rough curve that they make.
class Steps {
 public:
  Steps(const Scores& scores, const Stakes& stakes, const Claims& claims)
      : first_(claims.rows.size() + 1) {
    const std::vector<Upgrade> upgrades = rank_upgrades(claims);
    for (const Upgrade& upgrade : upgrades) ++first_[upgrade.place + 1];
    std::partial_sum(first_.begin(), first_.end(), first_.begin());
    std::vector<size_t> next = first_;
    steps_.resize(upgrades.size());
    for (const Upgrade& up : upgrades) {
      const auto net = [&](size_t arm) {
        return stakes.direction * scores.net(stakes, arm, up.place);
      };
      steps_[next[up.place]++] = {up.start, up.end, net(up.to) - net(up.from),
                                  claims.price(up.to, up.place) - claims.price(up.from, up.place),
                                  up.from == 0};
    }
    const double greatest = scores.sampling.mean(
        [&](size_t i) { return sum(i, [](const Step& step) { return step.spend; }); });
    for (Step& step : steps_) step.spend /= greatest > 0 ? greatest : 1;
    rough_out(scores.sampling);
  }

  template <typename Value>
  double sum(size_t row, const Value& value) const {
    double total = 0;
    for (size_t at = first_[row]; at < first_[row + 1]; ++at) total += value(steps_[at]);
    return total;
  }

  double rough_gain(double share) const {
    const size_t segment = segment_of(share);
    return rough_[segment] + (share * kSegments - static_cast<double>(segment)) *
                                 (rough_[segment + 1] - rough_[segment]);
  }

  double slope_at(double share) const {
    const double low = std::max(share - kSlopeWindow, 0.0);
    const double high = std::min(share + kSlopeWindow, 1.0);
    return (rough_gain(high) - rough_gain(low)) / (high - low);
  }

 private:
  static size_t segment_of(double share) {
    return std::min(static_cast<size_t>(share * kSegments), kSegments - 1);
  }

  void rough_out(const Sampling& sampling) {
    double total = 0;
    for (size_t i = 0; i < sampling.rows; ++i) total += sampling.weight[i];
    Doubles bends(kSegments + 2);
    for (size_t i = 0; i < sampling.rows; ++i) {
      for (size_t at = first_[i]; at < first_[i + 1]; ++at) {
        const Step& step = steps_[at];
        // What is free is there before any spend.
        if (step.spend == 0) continue;
        const size_t first = segment_of(step.start);
        const size_t last = std::max(first, segment_of(std::max(step.end - 1e-12, 0.0)));
        const double rise =
            sampling.weight[i] * step.gain / total / static_cast<double>(last - first + 1);
        bends[first + 1] += rise;
        bends[last + 2] -= rise;
      }
    }
    std::partial_sum(bends.begin(), bends.end(), bends.begin());
    std::partial_sum(bends.begin(), bends.end(), std::back_inserter(rough_));
  }

  std::vector<size_t> first_;
  std::vector<Step> steps_;
  Doubles rough_;
};

// What the unsettled choice among treatments adds for a row that is treated.
double rivalry(const Scores& scores, const Stakes& stakes, const Votes& votes, size_t i) {
  const Dispute dispute(votes, i);
  if (dispute.lower == 0) return 0;
  return dispute.deviation *
         (scores.net(stakes, dispute.upper, i) - scores.net(stakes, dispute.lower, i));
}

Estimate area_of(const Sampling& sampling, const Steps& steps, double instability) {
  const auto lead = [](const Step& step) { return 0.5 - (step.start + step.end) / 2; };
  const auto lift = [&](size_t i) {
    return steps.sum(i,
                     [&](const Step& step) { return step.spend > 0 ? step.gain * lead(step) : 0; });
  };
  // A row also moves the places of those after it.
  Estimate area = sampling.estimate([&](size_t i) {
    return Contribution{lift(i) + steps.sum(i, [&](const Step& step) {
      return step.spend * steps.rough_gain(0.5 - lead(step));
    })};
  });
  area.value = sampling.mean(lift);
  area.std_error *= std::sqrt(1 + instability);
  return area;
}

}  // namespace

double greatest_spend(const Sampling& sampling, const Limit& budget) {
  return sampling.mean([&](size_t i) {
    double dearest = 0;
    for (const Load& price : budget.load) dearest = std::max(dearest, price[i]);
    return dearest;
  });
}

GainCurve gain_curve(const Scores& scores, const Stakes& stakes, const LearnedRules& rules,
                     size_t gamma, const Doubles& shares) {
  const Sampling& sampling = scores.sampling;
  const Rows rows = first_rows(sampling.rows);
  const Outputs benefits = stakes.benefits(values_at(rules.effects.at(gamma), rows), rows);
  const Steps steps(scores, stakes,
                    {stakes.limits.at(0), rows, benefits, sampling.weight, rules.fold});
  const double instability =
      std::accumulate(rules.instability.begin(), rules.instability.end(), 0.0) /
      static_cast<double>(rules.instability.size());
  GainCurve curve{std::vector<Estimate>(shares.size()), Doubles(shares.size()),
                  area_of(sampling, steps, instability)};
  run_jobs(shares.size(), [&](size_t job) {
    const double share = shares[job];
    const double slope = steps.slope_at(share);
    const auto treated = [&](size_t i) {
      return steps.sum(
          i, [&](const Step& step) { return step.leaves_control ? step.part_at(share) : 0; });
    };
    const auto by_ranking = [&](size_t i) {
      return steps.sum(i, [&](const Step& step) {
        return (step.part_at(share) - share) * (step.gain - slope * step.spend);
      });
    };
    double allowance = instability > 0 ? instability * sampling.allowance(by_ranking) : 0;
    if (rules.votes.shares.size() > 1) {
      allowance += sampling.allowance(
          [&](size_t i) { return treated(i) * rivalry(scores, stakes, rules.votes, i); });
    }
    curve.share_treated[job] = sampling.mean(treated);
    curve.gain[job] = sampling.estimate(
        [&](size_t i) {
          const double at_random = steps.sum(i, [](const Step& step) { return step.gain; });
          return Contribution{share * at_random + by_ranking(i), 1, scores.noise[i]};
        },
        allowance);
  });
  return curve;
}

}  // namespace ptcate
