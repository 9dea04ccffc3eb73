// The models for doses, and the targets that they hand to the second stage.
#include "core/identify/dose/density.h"
#include "core/identify/dose/dose.h"
#include "core/identify/dose/dosing.h"
#include "core/learn/curves/curves.h"
#include "core/learn/curves/modifiers.h"
#include "core/learn/stack/sparse_sum.h"
#include "core/model/sums.h"
#include "core/rule/smooth/initial_fit.h"

namespace ptcate {
namespace {

// The curves hold a column per modifier and per knot, so their rows are limited.
constexpr size_t kMostCurveRows = 150000;
constexpr size_t kMostProjectedRows = 30000, kMostDoubtedRows = 2000;
// Components with less than this share of the variance among rows' curves are left out.
constexpr double kLeastComponent = 1e-3;
// A variational posterior takes the other curves as known, and is too narrow by about this much.
constexpr double kWidening = 1.3;
constexpr size_t kDosedPerJob = 8192;

Units thinned(const Units& units, size_t most, Seed seed) {
  Units fewer = units.subset(thin(units, most, seed.stream("thinning")));
  fewer.forget_arms();
  fewer.normalise_weights();
  return fewer;
}

bool has_same_columns(const Table& first, const Table& second) {
  return std::equal(first.columns.begin(), first.columns.end(), second.columns.begin(),
                    second.columns.end(), [](const Column& a, const Column& b) {
                      return a.reals == b.reals && a.integers == b.integers;
                    });
}

// A model of the table for curves that are known at some of its rows. It fits their few principal
// components, and not each dose apart, so that its curves are as smooth as those.
Model projected(const Outputs& curves, const Table& table, const Units& units, size_t most_terms) {
  Doubles means;
  for (const Doubles& values : curves) means.push_back(weighted_mean(values, units.weight));
  Model model = constant_model(means);
  const Binning binning = bin_covariates(table, units.rows);
  for (const Doubles& axis : principal_axes(curves, units.weight, kLeastComponent)) {
    Doubles score(units.size());
    Outputs loadings;
    for (size_t k = 0; k < curves.size(); ++k) {
      for (size_t i = 0; i < score.size(); ++i) score[i] += axis[k] * (curves[k][i] - means[k]);
      loadings.push_back({axis[k]});
    }
    add_sum(model,
            remixed(fit_sparse_sum({table, units, score}, binning, {1, most_terms, 1e-3}, Seed()),
                    loadings));
  }
  return model;
}

// The first stage on some rows.
class DoseStart {
 public:
  DoseStart(const Study& study, const Settings& settings, Rows rows, Seed seed)
      : study_(study),
        dosing_(study.record),
        seed_(seed),
        all_(thinned(study.units(std::move(rows)), settings.most_rows, seed)),
        units_(thinned(all_, kMostCurveRows, seed)),
        blends_(dosing_.blends(units_.rows)),
        density_(fit_density(study.covariates, units_, dosing_.knots, blends_, seed)),
        curves_(in_stage("outcome model", [&] {
          return fit_curves(study.outcome_sample(units_), dosing_.knots, blends_,
                            expected_parts(Ensemble(density_), study.covariates, units_.rows),
                            seed);
        })) {}

  Nuisances nuisances() const {
    Model outcome = curves_.change;
    add_sum(outcome, remixed(curves_.baseline, Outputs(dosing_.knots.size(), {1})));
    Nuisances models;
    models.outcome = Ensemble(std::move(outcome));
    models.propensity = Ensemble(density_);
    return models;
  }

  // Of the modifiers.
  Model effects() const {
    Model model = remixed(curves_.change, dosing_.effect_weights());
    if (has_same_columns(study_.covariates, study_.modifiers)) return model;
    const Units some = thinned(units_, kMostProjectedRows, seed_);
    return projected(predict(model, study_.covariates, some.rows), study_.modifiers, some, 40);
  }

  Target target() const {
    // A limit is kept on the target's rows.
    Target target{study_.stakes.limits.empty() ? units_ : all_, {}, 0, true};
    target.resolution =
        study_.outcome_sample(units_).scale * std::sqrt(4 / static_cast<double>(units_.size()));
    target.model = effects();
    target.values = predict(*target.model, study_.modifiers, target.units.rows);
    target.margins = margins();
    return target;
  }

  // The posterior deviation of each effect, over `unit`, as a model of the modifiers.
  Model deviations(double& unit) const {
    const Rows places = thin(units_, kMostDoubtedRows, seed_);
    Outputs logs;
    unit = 1e-150;
    for (const Doubles& weights : dosing_.effect_weights()) {
      for (double& value : logs.emplace_back(curves_.variances(weights, places)))
        unit = std::max(unit, value = std::sqrt(value));
    }
    for (Doubles& values : logs) {
      for (double& value : values) value = std::log(value / unit + 1e-6);
    }
    unit *= kWidening;
    Model model = projected(logs, study_.modifiers, units_.subset(places), 15);
    model.link = Link::kGrowth;
    return model;
  }

 private:
  // By dose, how far the log odds that rows with these modifiers get it are above the least. None
  // if all rows have all doses.
  std::optional<Model> margins() const {
    Model odds = has_same_columns(study_.covariates, study_.modifiers)
                     ? density_
                     : fit_density(study_.modifiers, units_, dosing_.knots, blends_, seed_);
    odds.link = Link::kIdentity;
    const Doubles shares = knot_shares(dosing_.knots, blends_, units_.weight);
    for (size_t knot = 0; knot < shares.size(); ++knot)
      odds.intercept[knot] -= log_odds(least_relative_chance(study_.size()) * shares[knot]);
    odds = remixed(odds, dosing_.dose_weights());
    for (const Doubles& dose : predict(odds, study_.modifiers, units_.rows)) {
      if (*std::min_element(dose.begin(), dose.end()) < 0) return odds;
    }
    return std::nullopt;
  }

  const Study& study_;
  Dosing dosing_;
  Seed seed_;
  Units all_, units_;
  std::vector<Blend> blends_;
  Model density_;
  Curves curves_;
};

}  // namespace

FoldFit Dose::train_fold(const Study& study, const Settings& settings, size_t fold) const {
  const Seed seed = settings.seed.stream("folds").child(fold);
  const DoseStart start(study, settings, training_rows(study, settings, fold), seed);
  report_work();
  return {start.nuisances(), fold_path(study, settings, start.target(), seed)};
}

FinalFit Dose::train_final(const Study& study, const Settings& settings,
                           const std::vector<FoldFit>& folds) const {
  const DoseStart start(study, settings, first_rows(study.size()), settings.seed.stream("final"));
  const auto spread = [&] {
    EffectSpread own;
    for (const FoldFit& fold : folds) own.folds.push_back(fold.path.points[0].effect);
    own.rest = start.deviations(own.unit);
    if (settings.second.effect.kind != "mlp" || !starts_from_sparse_sum(settings.second.effect))
      own.centre = start.effects();
    return own;
  };
  return final_fit(
      folds, [&] { return final_path(study, settings, folds, start.target()); }, spread);
}

Predictions Dose::predict(const Nuisances& models, const Study& study, const Rows& rows,
                          size_t /*fold*/) const {
  const Dosing dosing(study.record);
  Outputs outcomes = ptcate::predict(models.outcome, study.covariates, rows);
  for (Doubles& knot : outcomes) {
    for (double& value : knot) value = study.is_binary ? std::clamp(value, 0.0, 1.0) : value;
  }
  const Outputs parts = expected_parts(models.propensity, study.covariates, rows);
  return {{"mu", dosing.at_doses(outcomes)},
          {"mu_own", {dosing.at_amounts(outcomes, rows)}},
          {"propensity", dosing.at_doses(parts)},
          {"propensity_own", {dosing.at_amounts(parts, rows)}}};
}

// New rows may have come by their amounts in another way, so that is always learned from them.
NewRows Dose::predict_new(const Nuisances& models, const Study& study,
                          const Settings& settings) const {
  const Dosing dosing(study.record);
  const std::vector<Rows> held = places_by_fold(study, first_rows(study.size()), settings.folds);
  NewRows out;
  for (size_t fold = 0; fold < held.size(); ++fold) {
    const Units units =
        thinned(study.units(training_rows(study, settings, fold)), kMostCurveRows, settings.seed);
    Nuisances own = models;
    own.propensity = Ensemble(fit_density(study.covariates, units, dosing.knots,
                                          dosing.blends(units.rows), settings.seed));
    for_blocks(held[fold].size(), kDosedPerJob, [&](size_t start, size_t count) {
      const Rows rows(&held[fold][start], &held[fold][start] + count);
      for (const auto& [name, columns] : predict(own, study, rows, fold)) {
        Outputs& all = out.predictions[name];
        if (all.empty()) all.assign(columns.size(), Doubles(study.size()));
        for (size_t k = 0; k < all.size(); ++k) {
          for (size_t i = 0; i < count; ++i) all[k][rows[i]] = columns[k][i];
        }
      }
    });
  }
  return out;
}

}  // namespace ptcate
