#include "core/retarget/path.h"

#include <cmath>

#include "core/base/jobs.h"

namespace ptcate {
namespace {

// Where g starts from an expansion there is little to retarget, so one floor, chosen here, serves
// the path.
constexpr double kFloorSearchGamma = 0.9;

struct Candidate {
  Trained g;
  Network alpha;
  size_t floor = 0;
  double loss = 0;
};

class PathFitter {
 public:
  PathFitter(const InitialFit& initial, const Retargeter& steps, const RetargetSettings& settings,
             Seed seed)
      : initial_(initial),
        steps_(steps),
        settings_(settings),
        seed_(seed),
        first_alphas_(settings.floors.size()) {
    run_jobs(first_alphas_.size(), [&](size_t floor) {
      first_alphas_[floor] =
          steps.fit_alpha(initial.trained.network, settings.floors[floor], seed.child(0));
    });
    if (settings.gammas.size() > 1 && starts_from_expansion(settings.effect))
      searched_ = best_floor(kFloorSearchGamma);
  }

  Candidate at(double gamma) const {
    if (gamma == 0) return unretargeted();
    if (searched_)
      return gamma == kFloorSearchGamma ? *searched_
                                        : retarget(gamma, searched_->floor, initial_.split);
    return best_floor(gamma);
  }

  // A linear g needs no validation rows once its floor is chosen, so it can learn from them too.
  Candidate on_all_rows(const Candidate& chosen, double gamma) const {
    if (gamma == 0 || !initial_.is_linear()) return chosen;
    return retarget(gamma, chosen.floor, {first_rows(initial_.sample.size()), {}});
  }

 private:
  Candidate unretargeted() const {
    const auto best = std::min_element(
        first_alphas_.begin(), first_alphas_.end(),
        [](const Trained& a, const Trained& b) { return a.validation_loss < b.validation_loss; });
    return {initial_.trained, best->network, static_cast<size_t>(best - first_alphas_.begin()), 0};
  }

  // Every gamma and floor sees the same batches, so that they differ by the objective alone.
  Candidate retarget(double gamma, size_t floor, const Holdout& rows) const {
    Candidate fit{initial_.trained, first_alphas_[floor].network, floor, 0};
    for (size_t round = 0; round < settings_.iterations; ++round) {
      if (round > 0)
        fit.alpha = steps_.fit_alpha(fit.g.network, settings_.floors[floor], seed_.child(2 * round))
                        .network;
      fit.g = steps_.refit(fit.g.network, fit.alpha, settings_.floors[floor], gamma, rows,
                           seed_.child(2 * round + 1));
    }
    return fit;
  }

  Candidate best_floor(double gamma) const {
    std::vector<Candidate> candidates(settings_.floors.size());
    run_jobs(candidates.size(), [&](size_t floor) {
      candidates[floor] = retarget(gamma, floor, initial_.split);
      candidates[floor].loss = steps_.unsmoothed_loss(candidates[floor].g.network, gamma);
    });
    return *std::min_element(
        candidates.begin(), candidates.end(),
        [](const Candidate& a, const Candidate& b) { return a.loss < b.loss; });
  }

  const InitialFit& initial_;
  const Retargeter& steps_;
  const RetargetSettings& settings_;
  Seed seed_;
  std::vector<Trained> first_alphas_;
  std::optional<Candidate> searched_;
};

Doubles at_validation(const Floats& values, const InitialFit& initial) {
  const Floats picked = pick(values, initial.split.validation);
  return {picked.begin(), picked.end()};
}

}  // namespace

std::vector<const Model*> Path::effect_models() const {
  std::vector<const Model*> models;
  models.reserve(points.size());
  for (const PathPoint& point : points) models.push_back(&point.effect);
  return models;
}

Path fit_path(const Study& study, const Target& target, const RetargetSettings& settings,
              Seed seed) {
  return in_stage("effect model", [&] {
    const InitialFit initial =
        fit_initial(study.modifiers, target, settings.effect, settings.scale, seed.child(0));
    const Retargeter steps(initial, values_at(study.threshold, initial.sample.rows),
                           target.resolution, settings);
    const PathFitter fitter(initial, steps, settings, seed.child(1));
    Path path{std::vector<PathPoint>(settings.gammas.size()), steps.scale(), initial.plan.ridge, 0};
    std::vector<Doubles> margins(settings.gammas.size());
    run_jobs(settings.gammas.size(), [&](size_t place) {
      const Candidate held_out = fitter.at(settings.gammas[place]);
      margins[place] = at_validation(steps.u(held_out.g.network), initial);
      const Candidate fit = fitter.on_all_rows(held_out, settings.gammas[place]);
      Model alpha = initial.features.attach(fit.alpha, 1, constant_model({0}));
      alpha.link = Link::kSoftplus;
      path.points[place] = {initial.model(fit.g.network), std::move(alpha),
                            settings.floors[fit.floor], fit.g.history};
    });
    path.selected = select_gamma(margins, at_validation(steps.t(), initial),
                                 initial.sample.subset(initial.split.validation), 1);
    return path;
  });
}

size_t select_gamma(const std::vector<Doubles>& margins, const Doubles& benefit, const Units& units,
                    double scale) {
  Doubles gains(margins.size());
  Doubles change(benefit.size());
  for (size_t place = 1; place < margins.size(); ++place) {
    for (size_t i = 0; i < change.size(); ++i) {
      change[i] =
          ((margins[place][i] > 0 ? 1 : 0) - (margins[0][i] > 0 ? 1 : 0)) * benefit[i] / scale;
    }
    const double gain = weighted_mean(change, units.weight);
    for (size_t i = 0; i < change.size(); ++i) change[i] = units.weight[i] * (change[i] - gain);
    const double error = std::sqrt(sum_of_squared_totals(change, units.cluster)) /
                         static_cast<double>(change.size());
    if (gain > std::max(2 * error, 1e-3)) gains[place] = gain;
  }
  const double enough = 0.9 * *std::max_element(gains.begin(), gains.end());
  return std::find_if(gains.begin(), gains.end(),
                      [enough](double gain) { return gain >= enough; }) -
         gains.begin();
}

}  // namespace ptcate
