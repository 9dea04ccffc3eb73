#include "core/identify/unconfounded/cutoffs.h"

#include "core/identify/identification.h"

#include <set>

namespace ptcate {
namespace {

// Whether so many rows without the arm are more than a run of chance.
bool is_telling(const Sampling& sampling, const Rows& lowest, double usual) {
  const double needed = 6 / std::min(0.1, usual / 2);
  if (sampling.cluster.empty()) return static_cast<double>(lowest.size()) >= needed;
  std::set<int32_t> clusters;
  for (const uint32_t row : lowest) clusters.insert(sampling.cluster[row]);
  return static_cast<double>(lowest.size()) >= needed &&
         static_cast<double>(clusters.size()) >= 5 / usual;
}

}  // namespace

double support_cutoff(const Sampling& sampling, const PerRow<int32_t>& given,
                      const PerRow<double>& propensity, size_t arm, bool is_known) {
  const size_t rows = sampling.rows;
  const auto is_given = [&](size_t i) { return static_cast<size_t>(given[i]) == arm; };
  double members = 0;
  double usual = 0;
  for (size_t i = 0; i < rows; ++i) {
    if (is_given(i)) usual += (propensity[i] - usual) / ++members;
  }
  if (members == 0) return 0;
  // Many rows in other arms do not make up for few in this one.
  const double least = least_propensity(std::min(rows, static_cast<size_t>(4 * members)), usual);
  Rows order;
  for (size_t i = 0; i < rows; ++i) {
    if (propensity[i] < (is_known ? least : usual / 2)) order.push_back(i);
  }
  std::sort(order.begin(), order.end(),
            [&](uint32_t a, uint32_t b) { return propensity[a] < propensity[b]; });

  // The largest shortfall marks where an isotonic regression of the arm would cross `least`.
  double seen = 0;
  double best = 0;
  size_t length = 0;
  for (size_t place = 0; place < order.size(); ++place) {
    seen += is_given(order[place]) ? 1 : 0;
    if (is_known && seen > 1) break;
    if (place + 1 < order.size() && propensity[order[place + 1]] == propensity[order[place]])
      continue;
    const double shortfall = least * static_cast<double>(place + 1) - (is_known ? 0 : seen);
    if (shortfall <= best) continue;
    best = shortfall;
    length = place + 1;
  }
  if (length == 0) return 0;
  order.resize(length);
  const double cutoff = propensity[order.back()] * (1 + 1e-9);
  return is_telling(sampling, order, usual) ? cutoff : std::min(cutoff, least);
}

}  // namespace ptcate
