#include "core/rule/smooth/smooth_path.h"

#include <utility>

#include "core/base/jobs.h"
#include "core/rule/limited.h"
#include "core/rule/smooth/steps.h"

namespace ptcate {
namespace {

// Where g starts from a sparse sum there is little to retarget, and the floor hardly matters.
Doubles floors_to_try(const RuleSettings& settings) {
  if (!starts_from_sparse_sum(settings.effect)) return settings.floors;
  return {settings.floors[settings.floors.size() / 2]};
}

struct Candidate {
  Trained g;
  Network alpha;
  size_t floor = 0;
  double loss = 0;
};

class PathFitter {
 public:
  PathFitter(const InitialFit& initial, const Retargeter& steps, const RuleSettings& settings,
             Seed seed)
      : initial_(initial),
        steps_(steps),
        settings_(settings),
        seed_(seed),
        floors_(floors_to_try(settings)),
        first_alphas_(settings.needs_alpha || settings.gammas.size() > 1 ? floors_.size() : 0) {
    run_jobs(first_alphas_.size(), [&](size_t floor) {
      first_alphas_[floor] =
          steps.fit_alpha(initial.trained.network, floors_[floor], seed.stream("alpha"));
    });
  }

  Candidate at(double gamma) const { return gamma == 0 ? unretargeted() : best_floor(gamma); }
  double floor_of(const Candidate& fit) const { return floors_[fit.floor]; }

  // A linear g needs no validation rows once its floor is chosen, so it can learn from them too.
  Candidate on_all_rows(const Candidate& chosen, double gamma) const {
    if (gamma == 0 || !initial_.is_linear()) return chosen;
    return retarget(gamma, chosen.floor, {first_rows(initial_.units.size()), {}});
  }

 private:
  Candidate unretargeted() const {
    if (first_alphas_.empty()) return {initial_.trained, {}, 0, 0};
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
        fit.alpha =
            steps_.fit_alpha(fit.g.network, floors_[floor], seed_.stream("alpha").child(round))
                .network;
      fit.g = steps_.refit(fit.g.network, fit.alpha, floors_[floor], gamma, rows,
                           seed_.stream("effect").child(round));
    }
    return fit;
  }

  Candidate best_floor(double gamma) const {
    if (floors_.size() == 1) return retarget(gamma, 0, initial_.split);
    std::vector<Candidate> candidates(floors_.size());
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
  const RuleSettings& settings_;
  Seed seed_;
  Doubles floors_;
  std::vector<Trained> first_alphas_;
};

Model alpha_model(const InitialFit& initial, const Network& network) {
  Model alpha = constant_model({0});
  if (!network.parameters.empty()) alpha = initial.features.attach(network, 1, alpha);
  alpha.link = Link::kSoftplus;
  return alpha;
}

// Each by the first step of the effect model itself.
std::vector<Model> learned_loads(const RuleProblem& problem, const Limited& limited) {
  RuleSettings settings = problem.settings;
  settings.scale = 0;
  std::vector<Model> loads(limited.lessons().size());
  run_jobs(loads.size(), [&](size_t g) {
    const Target& lesson = limited.lessons()[g];
    if (lesson.values.empty()) return;
    const InitialFit fit =
        fit_initial({problem.study, lesson, settings, problem.seed.stream("loads")});
    loads[g] = limited.centred(g, fit.model(fit.trained.network));
  });
  return loads;
}

}  // namespace

Path fit_smooth_path(const RuleProblem& problem) {
  const RuleSettings& settings = problem.settings;
  const InitialFit initial = fit_initial(problem);
  const Limited limited(problem);
  PathPoint plain{initial.model(initial.trained.network), {}, 0, {}, {},
                  learned_loads(problem, limited)};
  plain.openings = problem.openings();
  plain.tolls = limited.tolls(plain);
  // A bar would swamp the loss, so g is trained without.
  const Openings openings = std::exchange(plain.openings, {});
  const Retargeter steps(initial, problem, plain);
  const PathFitter fitter(initial, steps, settings, problem.seed.stream("retargeting"));
  const Rows& validation = initial.split.validation;
  Path path{std::vector<PathPoint>(settings.gammas.size()), steps.scale(), initial.plan.ridge, 0};
  std::vector<Choices> choices(settings.gammas.size());
  run_jobs(settings.gammas.size(), [&](size_t place) {
    const Candidate held_out = fitter.at(settings.gammas[place]);
    choices[place] = pick(best_arms(steps.u(held_out.g.network)), validation);
    const Candidate fit = fitter.on_all_rows(held_out, settings.gammas[place]);
    PathPoint& point = path.points[place];
    point = {initial.model(fit.g.network),
             alpha_model(initial, fit.alpha),
             fitter.floor_of(fit),
             plain.tolls,
             fit.g.history,
             plain.loads,
             openings};
    if (settings.gammas[place] > 0) point.tolls = limited.tolls(point);
  });
  Outputs benefits;
  for (const Floats& t : steps.t()) {
    const Floats picked = pick(t, validation);
    benefits.emplace_back(picked.begin(), picked.end());
  }
  path.selected = select_gamma(choices, benefits, initial.units.subset(validation), 1);
  return path;
}

}  // namespace ptcate
