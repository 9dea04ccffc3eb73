#include "core/evaluate/groups.h"

#include <array>
#include <set>

namespace ptcate {
namespace {

struct Tally {
  size_t rows = 0;
  std::set<int32_t> clusters;  // no more than are needed
  Sighting most = Sighting::kUnseen;
};

}  // namespace

std::vector<GroupSize> group_sizes(const Contrast& contrast, const Grouping& grouping) {
  const PerRow<int32_t>& cluster = contrast.sampling.cluster;
  std::vector<std::array<Tally, 2>> tallies(grouping.count);
  for (size_t i = 0; i < contrast.sampling.rows; ++i) {
    if (contrast.side[i] == Side::kNeither) continue;
    Tally& tally = tallies[grouping.group[i]][static_cast<size_t>(contrast.side[i])];
    ++tally.rows;
    tally.most = std::max(tally.most, contrast.sighting[i]);
    if (!cluster.empty() && tally.clusters.size() < kLeastGroupClusters)
      tally.clusters.insert(cluster[i]);
  }
  const auto is_thin = [&](const Tally& tally) {
    return tally.rows < kLeastGroupRows || tally.most == Sighting::kUnseen ||
           (!cluster.empty() && tally.clusters.size() < kLeastGroupClusters);
  };
  std::vector<GroupSize> sizes;
  sizes.reserve(tallies.size());
  for (const auto& [control, treated] : tallies) {
    sizes.push_back({is_thin(control) || is_thin(treated),
                     std::min(control.most, treated.most) != Sighting::kOther});
  }
  return sizes;
}

}  // namespace ptcate
