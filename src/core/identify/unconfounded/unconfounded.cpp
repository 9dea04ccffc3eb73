#include "core/identify/unconfounded/unconfounded.h"

#include <array>

#include "core/evaluate/overlap.h"
#include "core/identify/follow_up.h"
#include "core/identify/unconfounded/cutoffs.h"
#include "core/identify/unconfounded/deserts.h"

namespace ptcate {
namespace {

// What the scores are made of.
struct Ingredients {
  Sampling sampling;
  size_t arms;
  PerRow<double> y;
  PerRow<int32_t> arm;
  std::vector<PerRow<double>> mu, propensity;
  double clip;
  Doubles cutoffs;
  PerRow<int32_t> deserted;  // optional; see deserts.h

  explicit Ingredients(const Record& rows)
      : sampling(Sampling::from(rows)),
        arms(rows["mu"].parts().size()),
        y(rows["y"].column<double>(sampling.rows)),
        arm(rows["arm"].codes(sampling.rows, 0, arms)),
        mu(rows["mu"].columns(arms, sampling.rows)),
        propensity(rows["propensity"].columns(arms, sampling.rows)),
        clip(rows["clip"].number_or(0)),
        cutoffs(rows["cutoffs"].numbers()),
        deserted(rows["deserted"].optional_column<int32_t>(sampling.rows)) {
    require(arms >= 2 && arms <= kMostArms, "the per-row data are incomplete");
    cutoffs.resize(arms);
  }

  ArmEstimate under(size_t k, size_t i) const {
    return {static_cast<size_t>(arm[i]) == k, mu[k][i], std::max(propensity[k][i], clip)};
  }
  Comparison comparison(size_t k, size_t i) const { return {y[i], under(0, i), under(k, i)}; }
  bool lacks(size_t k, size_t i) const {
    return propensity[k][i] < cutoffs[k] ||
           (!deserted.empty() && (static_cast<Lacks>(deserted[i]) & 1U << k) != 0);
  }
};

enum class Population : uint8_t {
  kAll,
  kTreated,  // the rows that got this treatment
  kControl,
  kOverlap,  // weighted by the harmonic mean of the propensities
};

struct NamedPopulation {
  std::string_view name;
  Population population;
};

constexpr std::array<NamedPopulation, 4> kPopulations{{{"all", Population::kAll},
                                                       {"treated", Population::kTreated},
                                                       {"control", Population::kControl},
                                                       {"overlap", Population::kOverlap}}};

// The population's density beside the sample's, and the row's mass in it: the density corrected for
// the propensities being estimated.
struct Tilt {
  double density = 1, mass = 1;
};

Tilt tilt_of(const Ingredients& rows, size_t arm, Population population, size_t i) {
  if (population == Population::kAll) return {};
  const auto given = static_cast<size_t>(rows.arm[i]);
  if (population == Population::kOverlap) {
    double inverses = 0;
    for (const PerRow<double>& propensity : rows.propensity) inverses += 1 / propensity[i];
    return {1 / inverses, square(1 / inverses / rows.propensity[given][i])};
  }
  const size_t own = population == Population::kTreated ? arm : 0;
  return {rows.propensity[own][i], given == own ? 1.0 : 0.0};
}

}  // namespace

Predictions Unconfounded::predict(const Nuisances& models, const Study& study, const Rows& rows,
                                  size_t fold) const {
  Estimates estimates = estimate(models, study, rows, fold);
  Predictions predictions;
  predictions["mu"] = std::move(estimates.mu);
  // One number for all rows stays one.
  if (study.propensity.empty() || study.propensity[0].rows > 1)
    predictions["propensity"] = std::move(estimates.propensity);
  return predictions;
}

Record Unconfounded::survey(const Study& study) const {
  Record fields;
  std::vector<int32_t> deserted = deserted_rows(study);
  if (!deserted.empty()) fields.add("deserted", Record(std::move(deserted)));
  return fields;
}

Record Unconfounded::settle(const Record& rows, const Clipping& clipping) const {
  const Ingredients table(rows);
  Doubles cutoffs(table.arms);
  for (size_t k = 0; k < table.arms; ++k) {
    const PerRow<double>& propensity = table.propensity[k];
    cutoffs[k] = support_cutoff(table.sampling, table.arm, propensity, k, clipping.is_known);
    // A row whose estimate is clipped has no support either.
    for (size_t i = 0; i < table.sampling.rows && !clipping.is_known; ++i) {
      if (propensity[i] < clipping.least) cutoffs[k] = std::max(cutoffs[k], clipping.least);
    }
  }
  Record settled;
  settled.add("clip", Record::of(clipping.clip()));
  settled.add("cutoffs", Record(std::move(cutoffs)));
  return settled;
}

Scores Unconfounded::scores(const Record& rows) const {
  const Ingredients table(rows);
  const size_t count = table.sampling.rows;
  const Followed followed(rows, count);
  Scores scores{table.sampling, Outputs(table.arms), table.mu, Doubles(count),
                table.y,        table.arm,           {}};
  run_jobs(table.arms, [&](size_t k) {
    scores.score[k].resize(count);
    for (size_t i = 0; i < count; ++i) scores.score[k][i] = table.under(k, i).score(table.y[i]);
  });
  for (size_t i = 0; i < count; ++i) {
    scores.noise[i] = std::min(table.under(table.arm[i], i).inverse_weight(), 1e12);
    Lacks lacks = followed.lacks(i);
    for (size_t k = 0; k < table.arms; ++k) lacks |= table.lacks(k, i) ? 1U << k : 0;
    if (lacks == 0) continue;
    scores.lacks.resize(count);
    scores.lacks[i] = lacks;
  }
  return scores;
}

std::vector<std::string> Unconfounded::targets() const {
  std::vector<std::string> names;
  names.reserve(kPopulations.size());
  for (const NamedPopulation& known : kPopulations) names.emplace_back(known.name);
  return names;
}

Contrast Unconfounded::contrast(const Record& rows, size_t arm, const std::string& target) const {
  const Ingredients table(rows);
  require(arm >= 1 && arm < table.arms, "there is no such treatment");
  const Population population = member_named(kPopulations, target).population;
  const size_t count = table.sampling.rows;
  const Followed followed(rows, count);
  Contrast out(table.sampling);
  double unfollowed = 0;
  for (size_t i = 0; i < count; ++i) {
    const Tilt tilt = tilt_of(table, arm, population, i);
    out.control[i] = tilt.mass * table.mu[0][i];
    out.treated[i] = tilt.mass * table.mu[arm][i];
    out.mass[i] = tilt.mass;
    out.sighting[i] = followed.sighting(i);
    unfollowed += followed.lacks(i) == 0 ? 0 : 1;
    // The rows of an arm are their own counterparts in it.
    out.is_alone[i] = followed.lacks(i) != 0 ||
                      (population != Population::kControl && table.lacks(0, i)) ||
                      (population != Population::kTreated && table.lacks(arm, i));
    const auto given = static_cast<size_t>(table.arm[i]);
    if (given != 0 && given != arm) continue;
    out.side[i] = given == 0 ? Side::kControl : Side::kTreated;
    // Clipping bounds a weight at 1 / clip, and leaves alone one that the tilt has made small.
    out.noise[i] = tilt.density / std::max(table.propensity[given][i], table.clip * tilt.density);
    (given == 0 ? out.control : out.treated)[i] += out.noise[i] * (table.y[i] - table.mu[given][i]);
  }
  // The overlap's own weights fade where an arm is absent, but not where follow-up is.
  out.fades = population == Population::kOverlap &&
              unfollowed / static_cast<double>(count) <= tolerated_share(count);
  return out;
}

Exposures Unconfounded::exposures(const Record& rows, size_t arm) const {
  const Ingredients table(rows);
  require(arm >= 1 && arm < table.arms, "there is no such treatment");
  Exposures out{table.sampling, Doubles(table.sampling.rows), Doubles(table.sampling.rows)};
  for (size_t i = 0; i < table.sampling.rows; ++i) {
    const Comparison row = table.comparison(arm, i);
    if (!row.is_compared()) continue;
    out.exposure[i] = row.treatment_residual();
    out.outcome[i] = row.outcome_residual();
  }
  return out;
}

Doubles Unconfounded::support_margins(const Record& rows) const {
  const Ingredients table(rows);
  const Followed followed(rows, table.sampling.rows);
  Doubles margins(table.sampling.rows);
  for (size_t i = 0; i < margins.size(); ++i) {
    margins[i] = followed.margin(i);
    for (size_t k = 0; k < table.arms; ++k)
      margins[i] = std::min(margins[i], std::log(table.propensity[k][i] / table.cutoffs[k]));
  }
  return margins;
}

Doubles pseudo_outcomes(const Record& rows, PseudoOutcome type) {
  const Ingredients table(rows);
  Doubles values(table.sampling.rows);
  for (size_t i = 0; i < values.size(); ++i)
    values[i] = table.comparison(1, i).pseudo_outcome(type);
  return values;
}

}  // namespace ptcate
