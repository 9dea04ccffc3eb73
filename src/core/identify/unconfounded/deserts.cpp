#include "core/identify/unconfounded/deserts.h"

#include <map>
#include <set>

#include "core/base/jobs.h"

namespace ptcate {
namespace {

// Columns are screened on some rows, and only those with a sizeable region are read whole.
constexpr size_t kDesertScreenRows = 20000, kScreenedDesert = 10;
// That a region is found where arms were given at random.
constexpr double kDesertLevel = 0.001;

struct Desert {
  size_t arm;
  Rows rows;
};

// A factor's regions are its levels. A number's are 0 for missing, 1 below an arm's range and 2
// above it.
std::vector<Desert> deserts_in(const Study& study, const Column& column, const Rows& rows) {
  const size_t places = std::max<size_t>(column.levels, 2) + 1;
  Doubles lowest(study.arms, HUGE_VAL);
  Doubles highest(study.arms, -HUGE_VAL);
  std::vector<std::vector<bool>> is_seen(study.arms, std::vector<bool>(places));
  const auto level_of = [&](double value) {
    return value >= 1 && value < static_cast<double>(places) ? static_cast<size_t>(value) : 0;
  };
  for (const uint32_t row : rows) {
    const double value = column.value(row);
    const int32_t arm = study.arm[row];
    if (column.levels > 0 || std::isnan(value)) is_seen[arm][level_of(value)] = true;
    lowest[arm] = value < lowest[arm] ? value : lowest[arm];
    highest[arm] = value > highest[arm] ? value : highest[arm];
  }
  std::map<std::pair<size_t, size_t>, Rows> regions;
  for (const uint32_t row : rows) {
    const double value = column.value(row);
    for (size_t arm = 0; arm < study.arms; ++arm) {
      if (column.levels > 0 || std::isnan(value)) {
        if (!is_seen[arm][level_of(value)]) regions[{arm, level_of(value)}].push_back(row);
      } else if (value < lowest[arm] || value > highest[arm]) {
        regions[{arm, value < lowest[arm] ? 1 : 2}].push_back(row);
      }
    }
  }
  std::vector<Desert> deserts;
  for (auto& [key, members] : regions) {
    if (members.size() >= kScreenedDesert) deserts.push_back({key.first, std::move(members)});
  }
  return deserts;
}

// Rows of one cluster may have got their arm together.
double independent_units(const Study& study, const Rows& rows) {
  if (study.cluster.empty()) return static_cast<double>(rows.size());
  std::set<int32_t> clusters;
  for (const uint32_t row : rows) clusters.insert(study.cluster[row]);
  return static_cast<double>(clusters.size());
}

}  // namespace

std::vector<int32_t> deserted_rows(const Study& study) {
  if (!study.propensity.empty()) return {};
  const std::vector<Column>& columns = study.covariates.columns;
  const auto count = static_cast<double>(study.size());
  Doubles usual(study.arms);
  for (size_t row = 0; row < study.size(); ++row) usual[study.arm[row]] += 1 / count;
  double looks = 0;
  for (const Column& column : columns)
    looks += static_cast<double>(study.arms * std::max<size_t>(column.levels, 2));
  // The arm would have been seen even at a tenth of its usual share, or at 2.5%.
  const auto is_small = [&](const Desert& desert) {
    const double share = usual[desert.arm];
    return static_cast<double>(desert.rows.size()) * std::min(share / 10, 0.025) < 3 ||
           independent_units(study, desert.rows) * std::log1p(-share) >
               std::log(kDesertLevel / looks);
  };
  const Rows screened = spaced_rows(study.size(), kDesertScreenRows);
  std::vector<std::vector<Desert>> found(columns.size());
  run_jobs(columns.size(), [&](size_t j) {
    found[j] = deserts_in(study, columns[j], screened);
    if (!found[j].empty() && screened.size() < study.size())
      found[j] = deserts_in(study, columns[j], first_rows(study.size()));
    found[j].erase(std::remove_if(found[j].begin(), found[j].end(), is_small), found[j].end());
  });
  std::vector<int32_t> deserted;
  for (const std::vector<Desert>& deserts : found) {
    for (const Desert& desert : deserts) {
      deserted.resize(study.size());
      for (const uint32_t row : desert.rows)
        deserted[row] |= static_cast<int32_t>(1U << desert.arm);
    }
  }
  return deserted;
}

}  // namespace ptcate
