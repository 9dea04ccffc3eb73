#include "core/learn/average/basis.h"

#include <array>
#include <cmath>
#include <map>
#include <utility>

#include "core/learn/shared/screening.h"

namespace ptcate {
namespace {

constexpr size_t kMostTerms = 200;
constexpr size_t kMostCurves = 32;
constexpr size_t kMostJointLevels = 30;
// With more rows, a subgroup that matters is no longer faint.
constexpr size_t kMostSearchedRows = 60000;

// The prior chances that a feature is a subgroup, or a shape of one score.
constexpr double kSubgroupChance = 0.25;
constexpr double kScoreChance = 0.15;
// How much likelier a number is to matter than an even split.
constexpr double kNumberAppeal = 1.5;
// A number's chance is split among its line, the line in its ranks, and its curve.
constexpr double kLineShare = 0.3;
constexpr double kCurveShare = 0.4;
// How a curve's variance falls on the line and on waves of 2 to 5 half periods.
constexpr std::array<double, 5> kWaveShares{0.34, 0.3, 0.2, 0.1, 0.06};
// A rare level may differ by more than a common one, but not without bound.
constexpr double kLeastVariance = 0.03;

std::vector<Floats> functions_of_rank(const ColumnBins& covariate, size_t count) {
  constexpr double kPi = 3.141592653589793;
  std::vector<Floats> values(count);
  for (const double rank : covariate.ranks()) {
    const double cosine = std::cos(kPi * rank);
    double before = 1;
    double wave = cosine;
    values[0].push_back(static_cast<float>(std::sqrt(12.0) * (rank - 0.5)));
    for (size_t k = 1; k < count; ++k) {
      before = std::exchange(wave, 2 * cosine * wave - before);
      values[k].push_back(static_cast<float>(std::sqrt(2.0) * wave));
    }
  }
  for (Floats& by_bin : values) by_bin.push_back(0);  // for a missing value
  return values;
}

bool has_ranks(const Term& term, const Binning& binning) {
  return term[0].shape == Shape::kClipped && binning[term[0].column].bins() > 2;
}

}  // namespace

Basis::Basis(const Sample& sample, size_t scores, const Rows& population)
    : binning_(bin_covariates(*sample.table, population)) {
  const size_t first_score = binning_.size() - scores;
  const Terms all = plain_terms(binning_, Shape::kClipped);
  const Terms terms = screen_terms(sample, all, kMostTerms);
  Terms curved;
  std::copy_if(terms.begin(), terms.end(), std::back_inserter(curved),
               [this](const Term& term) { return has_ranks(term, binning_); });
  curved = screen_terms(sample, curved, kMostCurves);
  size_t columns = 1;
  for (const Term& term : terms) {
    const ColumnBins& bins = binning_[term[0].column];
    Covariate& covariate = covariates_.emplace_back(Covariate{term, {}});
    if (has_ranks(term, binning_)) {
      const bool bends = std::find(curved.begin(), curved.end(), term) != curved.end();
      covariate.of_rank =
          functions_of_rank(bins, bends ? std::min(kWaveShares.size(), bins.bins() - 1) : 1);
    }
    columns += 1 + covariate.of_rank.size();
  }
  if (sample.size() <= kMostSearchedRows) subgroups_ = likely_subgroups(sample, binning_, terms);
  centres_.resize(columns + subgroups_.size());
  measure(*sample.table, population);
  set_prior(first_score, all.size());
}

void Basis::evaluate(Block& block, float* out) const {
  const size_t length = block.length();
  block.evaluate({}, out);
  float* next = out + length;
  Rows bins(block.count());
  for (const Covariate& covariate : covariates_) {
    block.evaluate(covariate.term, next);
    next += length;
    if (covariate.of_rank.empty()) continue;
    const uint32_t column = covariate.term[0].column;
    binning_[column].assign_bins(block.column(column), bins.size(), 0, 1, bins.data());
    for (const Floats& by_bin : covariate.of_rank) {
      for (size_t i = 0; i < bins.size(); ++i) next[i] = by_bin[bins[i]];
      std::fill(next + bins.size(), next + length, 0.F);
      next += length;
    }
  }
  Floats met(length);
  for (const Subgroup& subgroup : subgroups_) {
    std::copy_n(out, length, next);
    for (const auto& [indicator, holds] : subgroup.conditions) {
      kernels().multiply_shape(indicator.shape, indicator.knot, block.column(indicator.column),
                               next, length, holds ? next : met.data());
      if (!holds) kernels().add_scaled(met.data(), -1, length, next);
    }
    next += length;
  }
  for (size_t a = 1; a < size(); ++a)
    kernels().add_scaled(out, static_cast<float>(-centres_[a]), length, out + a * length);
}

void Basis::measure(const Table& table, const Rows& population) {
  constexpr size_t kMeasuredRows = 1000;
  const Rows rows = pick(population, spaced_rows(population.size(), kMeasuredRows));
  Block block(table);
  block.move_to(rows.data(), rows.size());
  Floats values(size() * block.length());
  evaluate(block, values.data());
  variances_.assign(size(), 1);
  for (size_t a = 1; a < size(); ++a) {
    const std::array<const float*, 2> partners{values.data(), &values[a * block.length()]};
    std::array<double, 2> sums{};
    kernels().inner_products(partners[1], partners.data(), 2, block.length(), sums.data());
    centres_[a] = sums[0] / static_cast<double>(rows.size());
    variances_[a] = sums[1] / static_cast<double>(rows.size()) - square(centres_[a]);
  }
}

// Scales the shares so that the feature's values have a variance of about 1.
void Basis::add_feature(size_t first, Doubles shares, double chance) {
  const double total = std::inner_product(shares.begin(), shares.end(), &variances_[first], 0.0);
  for (double& share : shares) share /= total + kLeastVariance;
  features_.push_back({first, std::move(shares), chance});
}

void Basis::add_covariate(const Covariate& covariate, size_t first, double chance) {
  const size_t functions = covariate.of_rank.size();
  add_feature(first, {1}, functions == 0 ? chance : kLineShare * chance);
  if (functions == 0) return;
  add_feature(first + 1, {1}, (1 - kLineShare - kCurveShare) * chance);
  add_feature(first + 1, {kWaveShares.begin(), kWaveShares.begin() + functions},
              kCurveShare * chance);
}

// A covariate's prior chance grows with the ways in which it can divide the rows.
Doubles Basis::appeals() const {
  Doubles appeal;
  size_t first = 1;
  for (const Covariate& covariate : covariates_) {
    // An indicator varies half as widely as a standardised number.
    const double spread =
        std::sqrt(variances_[first] + 0.003) * (covariate.term[0].shape == Shape::kClipped ? 1 : 2);
    appeal.push_back(covariate.of_rank.size() > 1 ? kNumberAppeal : std::min(spread, 1.0));
    first += 1 + covariate.of_rank.size();
  }
  const double mean =
      std::accumulate(appeal.begin(), appeal.end(), 0.0) / static_cast<double>(appeal.size());
  for (double& value : appeal) value /= mean;
  return appeal;
}

void Basis::set_prior(size_t first_score, size_t rivals) {
  const double each = 1 / static_cast<double>(std::max<size_t>(rivals, 1));
  const double chance = (1 - kSubgroupChance - kScoreChance) * each;
  const Doubles appeal = appeals();
  std::map<uint32_t, Rows> levels;  // by factor, its columns
  dense_.resize(size());
  size_t first = 1;
  for (size_t c = 0; c < covariates_.size(); ++c) {
    const Factor& factor = covariates_[c].term[0];
    const size_t functions = covariates_[c].of_rank.size();
    const bool is_score = factor.column >= first_score;
    add_covariate(covariates_[c], first, is_score ? kScoreChance : chance * appeal[c]);
    lines_.push_back(first + std::min<size_t>(functions, 1));
    // Covariates that were screened for their fit would seem to matter a little each.
    if (covariates_.size() == rivals && !is_score)
      dense_[lines_.back()] = each / (variances_[lines_.back()] + kLeastVariance);
    if (factor.shape == Shape::kLevel) levels[factor.column].push_back(first);
    first += 1 + functions;
  }
  for (const auto& [factor, columns] : levels) {
    if (columns.size() > 2 && columns.size() <= kMostJointLevels)
      add_feature(columns[0], Doubles(columns.size(), 1), chance);
  }
  for (const Subgroup& subgroup : subgroups_)
    add_feature(first++, {1}, kSubgroupChance * subgroup.chance);
}

}  // namespace ptcate
