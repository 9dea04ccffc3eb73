#include "core/study/limit_values.h"

#include "core/decide/keeper.h"
#include "core/decide/toll_search.h"
#include "core/evaluate/policy_value.h"
#include "core/study/further.h"

namespace ptcate {
namespace {

// A gap's error comes from each row's distance to its own group's share.
Estimate load_under(const Sampling& sampling, const Stakes& stakes, const Limit& limit,
                    const Policy& rule) {
  const auto given = [&](size_t j, size_t i) {
    return rule.shares.empty() ? (rule.choices[i] == j + 1 ? 1 : 0) : rule.shares[j][i];
  };
  const auto load = [&](size_t i) {
    double sum = 0;
    for (size_t j = 0; j < limit.load.size(); ++j) sum += given(j, i) * limit.load[j][i];
    return sum;
  };
  const Gauge& gauge = stakes.gauges[limit.gauge];
  if (gauge.group.empty())
    return sampling.estimate([&](size_t i) { return Contribution{load(i)}; });
  Doubles treated(gauge.columns.parts().size() + 1);
  Doubles sizes(treated.size());
  for (size_t i = 0; i < sampling.rows; ++i) {
    sizes[gauge.group[i]] += sampling.weight[i];
    for (size_t j = 0; j < limit.load.size(); ++j)
      treated[gauge.group[i]] += sampling.weight[i] * given(j, i);
  }
  Estimate gap = sampling.estimate([&](size_t i) {
    const double share = treated[gauge.group[i]] / sizes[gauge.group[i]];
    return Contribution{load(i) - share * limit.load[0][i], 1, std::abs(limit.load[0][i])};
  });
  gap.value = sampling.mean(load);
  return gap;
}

Estimate gain_over_none(const Scores& scores, const Stakes& stakes, const Policy& rule) {
  const Doubles none(stakes.treatments());
  return policy_values(scores, stakes, {rule}, {Policy::lottery(none)})[0].gain[0];
}

Estimate side_estimate(const Record& rows, const Stakes& stakes, const Limit& limit,
                       const Policy& rule) {
  const Gauge& gauge = stakes.gauges[limit.gauge];
  if (gauge.kind != Gauge::Kind::kEffects)
    return load_under(Sampling::from(rows), stakes, limit, rule);
  Record own;
  Estimate change =
      gain_over_none(further_scores(rows, gauge.outcome, own), further_stakes(stakes), rule);
  if (limit.minus[0] > 0) change.value = -change.value;
  return change;
}

LimitValue largest_side(const Record& rows, const Stakes& measured, const Rows& sides,
                        const Policy& rule) {
  const double pairs = std::max(static_cast<double>(sides.size()) / 2, 1.0);
  LimitValue largest{-HUGE_VAL, {sides.size() > 1 ? 0 : -HUGE_VAL, -HUGE_VAL}};
  for (const uint32_t side : sides) {
    const Estimate own = side_estimate(rows, measured, measured.limits.at(side), rule);
    largest.estimate = std::max(largest.estimate, own.value);
    largest.interval = {std::max(interval_of(own, 1 - 0.05 / pairs).low, largest.interval.low),
                        std::max(interval_of(own).high, largest.interval.high)};
  }
  return largest;
}

Expectations stored_loads(const Record& rows, const Stakes& stakes, const Rows& all) {
  Expectations expected(stakes.gauges.size());
  size_t next = 0;
  for (size_t g = 0; g < expected.size(); ++g) {
    if (!stakes.gauges[g].is_learned()) continue;
    while (expected[g].size() < stakes.gauges[g].columns.parts().size()) {
      const Record& column = rows["loads"].parts().at(next++).record;
      expected[g].push_back(values_at(column.column<double>(all.size()), all));
    }
  }
  return expected;
}

// A fold's level runs against its own rows' outcomes, so it must not decide who comes first.
Outputs levelled(Outputs columns, const PerRow<int32_t>& fold, size_t folds) {
  for (Doubles& values : columns) {
    if (fold.empty()) break;
    Doubles sums(folds + 1);
    Doubles counts = sums;
    for (size_t i = 0; i < values.size(); ++i) {
      for (const int32_t at : {0, fold[i]}) {
        sums[at] += values[i];
        ++counts[at];
      }
    }
    for (size_t i = 0; i < values.size(); ++i)
      values[i] += sums[0] / counts[0] - sums[fold[i]] / counts[fold[i]];
  }
  return columns;
}

}  // namespace

LimitValue limit_value(const Record& rows, const Stakes& measured, const Rows& sides) {
  const LearnedRules rules(rows);
  LimitValue value = largest_side(rows, measured, sides, Policy::learned(rules, rules.selected));
  const Gauge& gauge = measured.gauges[measured.limits.at(sides.at(0)).gauge];
  if (gauge.kind == Gauge::Kind::kEffects || rows["final_choices"].empty()) return value;
  const Policy shown{rows["final_choices"].column<uint8_t>(rules.sampling.rows), {}, {}};
  const Interval own = largest_side(rows, measured, sides, shown).interval;
  value.interval = {std::min(value.interval.low, own.low), std::max(value.interval.high, own.high)};
  return value;
}

Doubles limit_excesses(const Record& table, const Stakes& stakes, size_t yielding) {
  const Sampling sampling = Sampling::from(table);
  const Rows rows = first_rows(sampling.rows);
  Doubles weight = values_at(sampling.weight, rows);
  const double total = std::accumulate(weight.begin(), weight.end(), 0.0);
  for (double& own : weight) own /= total;
  Expectations expected = stored_loads(table, stakes, rows);
  const Keeper keeper(stakes, rows, sampling.weight, {});
  for (size_t g = 0; g < expected.size(); ++g) {
    if (stakes.gauges[g].kind == Gauge::Kind::kGroups) expected[g].clear();
    expected[g] = keeper.centred(g, std::move(expected[g]));
  }
  const Offers offers(further_stakes(stakes), Outputs(stakes.treatments(), Doubles(rows.size())),
                      rows, std::move(expected));
  Doubles bounds;
  for (const Limit& limit : stakes.limits) bounds.push_back(limit.bound);
  return TollSearch(offers, weight).excesses(bounds, yielding);
}

std::vector<Tradeoff> tradeoffs(const Record& rows, const Stakes& measured, const Rows& sides,
                                const Doubles& bounds) {
  const LearnedRules rules(rows);
  const Scores scores = identification_of(rows).scores(rows);
  const Sampling& sampling = scores.sampling;
  const Rows all = first_rows(sampling.rows);
  Rows cluster(sampling.cluster.empty() ? 0 : all.size());
  for (size_t i = 0; i < cluster.size(); ++i) cluster[i] = sampling.cluster[i];
  Expectations expected = stored_loads(rows, measured, all);
  const Keeper keeper(measured, all, sampling.weight, {});
  const auto level = [&](Outputs columns) {
    return levelled(std::move(columns), rules.fold, rules.votes.folds);
  };
  for (size_t g = 0; g < expected.size(); ++g)
    expected[g] = keeper.centred(g, level(std::move(expected[g])));
  const Offers offers(measured, level(values_at(rules.effects[rules.selected], all)), all,
                      std::move(expected));
  std::vector<Tradeoff> curve(bounds.size());
  run_jobs(curve.size(), [&](size_t at) {
    Stakes moved = measured;
    for (const uint32_t side : sides) moved.limits.at(side).bound = bounds[at];
    const Choices arms = offers.choices(Keeper(moved, all, sampling.weight, cluster).tolls(offers),
                                        [](size_t i) { return static_cast<int64_t>(i) + 1; });
    const Policy rule{{arms.data(), arms.size()}, {}, {}, &rules.votes};
    curve[at] = {gain_over_none(scores, moved, rule), -HUGE_VAL};
    for (const uint32_t side : sides) {
      curve[at].load =
          std::max(curve[at].load, load_under(sampling, moved, moved.limits[side], rule).value);
    }
  });
  return curve;
}

}  // namespace ptcate
