#include "core/identify/instrument/instrument.h"

#include <array>

#include "core/identify/instrument/uptake.h"

namespace ptcate {
namespace {

enum class Aim : uint8_t { kCompliers, kOffer, kUptake };

struct NamedAim {
  std::string_view name;
  Aim aim;
};

constexpr std::array<NamedAim, 3> kAims{
    {{"all", Aim::kCompliers}, {"assignment", Aim::kOffer}, {"uptake", Aim::kUptake}}};

// The same rows with the uptake as their outcome.
Record uptake_rows(Record rows) {
  rows.set("y", rows["taken"]);
  rows.set("mu", rows["uptake"]);
  return rows;
}

Doubles compliance_in(const Record& rows) {
  const size_t count = rows["count"].count();
  return compliance_of(values_at(rows["uptake"].columns(2, count), first_rows(count)));
}

}  // namespace

Predictions Instrumented::predict(const Nuisances& models, const Study& study, const Rows& rows,
                                  size_t fold) const {
  Predictions predictions = offer_.predict(models, study, rows, fold);
  predictions["uptake"] = predict_uptake(models.uptake, study.covariates, rows);
  return predictions;
}

NewRows Instrumented::predict_new(const Nuisances& models, const Study& study,
                                  const Settings& settings) const {
  NewRows out = offer_.predict_new(models, study, settings);
  // Rows that were offered it in another way may take it up in another.
  if (out.assignment == Assignment::kSharper || out.assignment == Assignment::kOther) {
    Settings own = settings;
    own.first = uptake_learners();
    out.predictions["uptake"] = cross_fit_nuisances(uptake_study(study), own).mu;
  } else {
    out.predictions["uptake"] =
        predict_uptake(models.uptake, study.covariates, first_rows(study.size()));
  }
  return out;
}

Scores Instrumented::scores(const Record& rows) const {
  Scores scores = offer_.scores(rows);
  Scores uptake = offer_.scores(uptake_rows(rows));
  scores.paid = std::move(uptake.score);
  scores.paid_as_observed = uptake.observed;
  scores.reach = compliance_in(rows);
  return scores;
}

std::vector<std::string> Instrumented::targets() const {
  std::vector<std::string> names;
  names.reserve(kAims.size());
  for (const NamedAim& known : kAims) names.emplace_back(known.name);
  return names;
}

Contrast Instrumented::contrast(const Record& rows, size_t arm, const std::string& target) const {
  const Aim aim = member_named(kAims, target).aim;
  if (aim == Aim::kOffer) return offer_.contrast(rows, arm, "all");
  Contrast uptake = offer_.contrast(uptake_rows(rows), arm, "all");
  if (aim == Aim::kUptake) return uptake;
  Contrast out = offer_.contrast(rows, arm, "all");
  out.mass = difference(uptake.treated, uptake.control);
  out.is_mass_estimated = true;
  return out;
}

// The compliance is only a model's. So the outcome loses the uptake's part in a constant effect,
// which then comes back in proportion to the exposure: a constant effect looks like one, however
// wrong that model is.
Exposures Instrumented::exposures(const Record& rows, size_t arm) const {
  Exposures out = offer_.exposures(rows, arm);
  const Doubles taken = offer_.exposures(uptake_rows(rows), arm).outcome;
  const Doubles compliance = compliance_in(rows);
  for (size_t i = 0; i < taken.size(); ++i) out.exposure[i] *= compliance[i];
  const double constant = out.sampling.mean([&](size_t i) {
    return out.exposure[i] * out.outcome[i];
  }) / out.sampling.mean([&](size_t i) { return out.exposure[i] * taken[i]; });
  for (size_t i = 0; i < taken.size() && std::isfinite(constant); ++i)
    out.outcome[i] += constant * (out.exposure[i] - taken[i]);
  return out;
}

}  // namespace ptcate
