#include "core/study/support.h"

#include "core/learn/stack/sparse_sum.h"

namespace ptcate {
namespace {

// A new row is also without support this many times further out than any training row.
constexpr double kMostReach = 2;
constexpr size_t kMostSupportRows = 50000;

}  // namespace

std::vector<bool> Support::holds(const Table& modifiers) const {
  std::vector<bool> is_supported(modifiers.rows, true);
  for (size_t j = 0; j < modifiers.columns.size(); ++j) {
    const double most = kMostReach * reach.at(j);
    for (size_t i = 0; i < modifiers.rows; ++i) {
      if (modifiers.columns[j].distance(i) > most) is_supported[i] = false;
    }
  }
  if (!model) return is_supported;
  const Doubles margins = std::move(predict(*model, modifiers, first_rows(modifiers.rows))[0]);
  for (size_t i = 0; i < modifiers.rows; ++i) is_supported[i] = is_supported[i] && margins[i] > 0;
  return is_supported;
}

Support learn_support(const Table& modifiers, const Identification& identification,
                      const Record& rows) {
  Support support{Doubles(modifiers.columns.size()), {}};
  run_jobs(support.reach.size(), [&](size_t j) {
    double furthest = 0;
    for (size_t i = 0; i < modifiers.rows; ++i)
      furthest = std::max(furthest, modifiers.columns[j].distance(i));
    support.reach[j] = furthest;
  });
  const std::vector<Lacks> lacks = identification.scores(rows).lacks;
  if (lacks.empty()) return support;
  const Rows chosen = spaced_rows(modifiers.rows, kMostSupportRows);
  Doubles margins = pick(identification.support_margins(rows), chosen);
  // The step keeps rows that tie at a cut-off clear of 0.
  for (size_t i = 0; i < chosen.size(); ++i) {
    const bool is_supported = lacks[chosen[i]] == 0;
    // A row can lack support whatever its margin, where its whole region lacks an arm.
    if (!is_supported && margins[i] > 0) margins[i] = -1.5;
    margins[i] = std::clamp(margins[i], -1.5, 1.5) + (is_supported ? 0.5 : -0.5);
  }
  const Sample sample(modifiers, {chosen, Floats(chosen.size(), 1), {}, {}}, margins);
  support.model = fit_sparse_sum(sample, bin_covariates(modifiers, chosen), {1, 40, 1e-3}, Seed());
  return support;
}

}  // namespace ptcate
