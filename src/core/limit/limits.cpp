#include "core/limit/limits.h"

#include <cmath>

#include "core/kernels/kernels.h"

namespace ptcate {
namespace {

// Over the rows that a rule treats, a contrast's mean is the gap between the two groups' shares.
Outputs group_contrasts(const PerRow<int32_t>& group, size_t levels, const PerRow<double>& weight,
                        size_t rows) {
  Doubles sizes(levels);
  for (size_t i = 0; i < rows; ++i) sizes[group[i]] += weight[i];
  const double total = std::accumulate(sizes.begin(), sizes.end(), 0.0);
  Outputs contrasts(levels - 1, Doubles(rows));
  for (size_t i = 0; i < rows; ++i) {
    const double inverse = total / sizes[group[i]];
    if (group[i] > 0) contrasts[group[i] - 1][i] = inverse;
    for (size_t k = 0; group[i] == 0 && k + 1 < levels; ++k) contrasts[k][i] = -inverse;
  }
  return contrasts;
}

Gauge gauge_from(const Record& record, size_t rows) {
  Gauge gauge{Gauge::Kind::kKnown, record["columns"], {}, {}};
  if (!record["outcome"].empty()) {
    gauge.kind = Gauge::Kind::kEffects;
    gauge.outcome = record["outcome"].text();
  }
  if (!record["levels"].empty()) gauge.kind = Gauge::Kind::kGroups;
  if (record["groups"].empty()) return gauge;
  const size_t levels = record["levels"].count();
  require(levels >= 2 && levels <= rows, "a limit's groups are malformed");
  gauge.group = record["groups"].codes(rows, 0, levels);
  gauge.columns =
      Record(group_contrasts(gauge.group, levels, record["weights"].column<double>(rows), rows));
  return gauge;
}

Rows places_from(const Record& record, size_t treatments) {
  const Span<int32_t> places = record.span<int32_t>();
  require(places.size == treatments, "a limit does not match the arms");
  return {places.data, places.data + places.size};
}

Doubles multipliers_from(const Record& record, size_t limits) {
  Doubles multipliers = record["multipliers"].numbers();
  const auto is_finite = [](double value) { return std::isfinite(value); };
  require(multipliers.size() == limits &&
              std::all_of(multipliers.begin(), multipliers.end(), is_finite),
          "the rule does not match its costs and limits");
  return multipliers;
}

}  // namespace

Stakes stakes_from(const Record& record, size_t rows) {
  const size_t treatments = record["cost"].parts().size();
  require(treatments >= 1 && treatments < kMostArms, "the costs do not match the arms");
  Stakes stakes{record["cost"].columns(treatments, rows), record["direction"].number(), {}};
  for (const auto& [name, limit] : record["limits"].parts()) {
    const size_t gauge = stakes.gauges.size();
    stakes.gauges.push_back(gauge_from(limit, rows));
    for (const auto& [key, side] : limit["sides"].parts()) {
      stakes.limits.push_back({{},
                               side["bound"].number(),
                               gauge,
                               places_from(side["plus"], treatments),
                               places_from(side["minus"], treatments)});
    }
    stakes.measure(gauge, stakes.gauges[gauge].columns, rows);
  }
  return stakes;
}

Tolls tolls_from(const Record& record, size_t limits) {
  Tolls tolls{multipliers_from(record, limits), {}};
  for (const auto& [name, ticket] : record["lottery"].parts())
    tolls.lottery.push_back({ticket["until"].number(), multipliers_from(ticket, limits)});
  return tolls;
}

}  // namespace ptcate
