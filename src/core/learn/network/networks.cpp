#include "core/learn/network/networks.h"

#include <cmath>

#include "core/base/jobs.h"
#include "core/learn/shared/arm_contrasts.h"
#include "core/learn/shared/screening.h"

namespace ptcate {
namespace {

constexpr size_t kMostSparseInputs = 128;
constexpr size_t kMostSparseRows = 250000;
// The outcome's penalties, as a share of the propensity's.
constexpr double kOutcomePenalty = 0.7;

// Arm a is fitted by the sum over j of heads[j][a] times output j.
using Heads = Outputs;

class NetworkProblem {
 public:
  NetworkProblem(const Sample& sample, Terms terms, bool is_binary)
      : sample_(sample),
        features_(*sample.table, sample, std::move(terms), false),
        is_binary_(is_binary),
        target_(is_binary ? sample.labels() : sample.y),
        centre_(is_binary ? log_odds(sample.event_rate()) : sample.centre) {
    if (is_binary) offset_.assign(sample.size(), static_cast<float>(centre_));
  }

  size_t inputs() const { return features_.count(); }

  Model fit(std::vector<NetworkPlan> plans, const Holdout& rows, const Heads& heads,
            Seed seed) const {
    Objective objective(features_.data(),
                        {is_binary_ ? LossKind::kLogistic : LossKind::kSquared, heads.size()});
    objective.sides[side::kWeight] = sample_.weight.data();
    objective.sides[side::target(0)] = target_.data();
    if (is_binary_) objective.sides[side::offset(0)] = offset_.data();
    std::vector<Floats> mixing(sample_.has_arms() ? heads.size() : 0);
    for (size_t j = 0; j < mixing.size(); ++j) {
      for (const uint8_t arm : sample_.arm) mixing[j].push_back(static_cast<float>(heads[j][arm]));
      objective.sides[side::mixing(j)] = mixing[j].data();
    }
    for (NetworkPlan& plan : plans) plan.architecture.outputs = heads.size();
    const Network network = train_best(plans, objective, rows, seed).trained.network;
    Model model = constant_model(Doubles(sample_.arms, centre_));
    model.link = is_binary_ ? Link::kLogistic : Link::kIdentity;
    return features_.attach(network.with_mixed_outputs(heads), is_binary_ ? 1 : sample_.scale,
                            std::move(model));
  }

 private:
  const Sample& sample_;
  Features features_;
  bool is_binary_;
  Floats target_, offset_;
  double centre_;
};

}  // namespace

Schedule schedule_for(size_t rows, double epochs, size_t least_steps, double rate) {
  Schedule schedule;
  schedule.batch = rows < 8000 ? 64 : (rows < 32000 ? 128 : 256);
  // Beyond this many rows, more of them call for fewer passes.
  constexpr double kAmple = 4000;
  const auto count = static_cast<double>(rows);
  const double seen =
      std::max(epochs * std::min(count, std::sqrt(count * kAmple)), std::min(epochs, 2.0) * count);
  schedule.steps = std::max(least_steps, static_cast<size_t>(seen) / schedule.batch);
  schedule.rate = rate;
  schedule.check_every = std::clamp<size_t>(schedule.steps / 25, 10, 400);
  schedule.patience = 6;
  return schedule;
}

NetworkPlan with_settings(NetworkPlan plan, const Learner& learner, size_t rows) {
  Schedule& schedule = plan.schedule;
  plan.architecture.hidden = learner.hidden.value_or(plan.architecture.hidden);
  plan.architecture.activation = learner.activation.value_or(plan.architecture.activation);
  plan.ridge = learner.penalty.value_or(plan.ridge);
  schedule.score_penalty = learner.penalty.has_value();
  schedule.rate = learner.learn_rate.value_or(schedule.rate);
  schedule.batch = learner.batch.value_or(schedule.batch);
  if (learner.epochs) {
    schedule.steps = *learner.epochs * ((rows + schedule.batch - 1) / schedule.batch);
    schedule.check_every = std::clamp<size_t>(schedule.steps / 25, 1, 400);
    schedule.patience = schedule.steps;
  }
  return plan;
}

std::vector<NetworkPlan> plans_for(const Learner& learner, size_t inputs, size_t rows) {
  const NetworkPlan standard = with_settings({{inputs, {32, 32}, 1, Activation::kTanh, false},
                                              schedule_for(rows, 60, 1000, 0.01),
                                              1e-5,
                                              0},
                                             learner, rows);
  std::vector<NetworkPlan> plans{standard};
  const auto vary = [&](bool is_given) -> NetworkPlan* {
    return is_given ? nullptr : &plans.emplace_back(standard);
  };
  for (const double ridge : {1e-3, 1e-2}) {
    if (NetworkPlan* plan = vary(learner.penalty.has_value())) plan->ridge = ridge;
  }
  if (NetworkPlan* plan = vary(learner.hidden.has_value())) plan->architecture.hidden = {16};
  if (NetworkPlan* plan = vary(learner.activation.has_value()))
    plan->architecture.activation = Activation::kSilu;
  if (NetworkPlan* plan = vary(learner.learn_rate.has_value())) plan->schedule.rate = 0.003;
  return plans;
}

Trained train_plan(const NetworkPlan& plan, Objective objective, const Holdout& rows, Seed seed) {
  Network start(plan.architecture);
  start.randomise(seed.stream("weights"));
  objective.ridge = static_cast<float>(plan.ridge);
  objective.group_lasso = static_cast<float>(plan.group_lasso);
  return train(start, objective, rows, plan.schedule, seed.stream("batches"));
}

TunedNetwork train_best(const std::vector<NetworkPlan>& plans, const Objective& objective,
                        const Holdout& rows, Seed seed) {
  std::vector<Trained> trained(plans.size());
  run_jobs(plans.size(), [&](size_t job) {
    trained[job] = train_plan(plans[job], objective, rows, seed.child(job));
  });
  size_t best = 0;
  for (size_t job = 1; job < plans.size(); ++job) {
    if (trained[job].validation_loss < trained[best].validation_loss) best = job;
  }
  return {plans[best], std::move(trained[best])};
}

Model fit_network(const Sample& sample, const Learner& learner, bool is_binary, Seed seed) {
  Terms terms = plain_terms(bin_covariates(*sample.table, sample.rows), Shape::kClipped);
  const Sample held =
      sample.subset(thin(sample, Features::most_rows(terms.size()), seed.stream("thinning")));
  const Holdout rows = hold_out(held, seed.stream("holdout"));
  const NetworkProblem problem(held, std::move(terms), is_binary);
  std::vector<NetworkPlan> plans = plans_for(learner, problem.inputs(), rows.train.size());
  for (NetworkPlan& plan : plans) {
    plan.architecture.separate_heads = sample.has_arms();
    plan.architecture.hidden.back() *= sample.arms;
  }
  Heads heads(sample.arms, Doubles(sample.arms));
  for (size_t arm = 0; arm < sample.arms; ++arm) heads[arm][arm] = 1;
  return problem.fit(plans, rows, heads, seed.stream("training"));
}

Model fit_sparse_network(const Sample& whole, const Binning& binning, const Holdout& split,
                         bool is_binary, Seed seed) {
  const Sample training = whole.subset(split.train);
  Rows places = pick(split.train, thin(training, kMostSparseRows, seed));
  Holdout rows{first_rows(places.size()), Rows(split.validation.size())};
  std::iota(rows.validation.begin(), rows.validation.end(), places.size());
  places.insert(places.end(), split.validation.begin(), split.validation.end());
  const Sample sample = whole.subset(places);
  const NetworkProblem problem(
      sample, screen_terms(training, plain_terms(binning, Shape::kClipped), kMostSparseInputs),
      is_binary);
  const auto count = static_cast<double>(rows.train.size());
  // The penalties fall with the rows as the noise in a gradient does.
  NetworkPlan plan{{problem.inputs(), {16, 16}, 1, Activation::kSilu, false},
                   schedule_for(rows.train.size(), 15, 400, 0.05),
                   0.7 / count,
                   0.4 / std::sqrt(count)};
  if (!sample.has_arms()) return problem.fit({plan}, rows, {{1}}, seed);
  plan.architecture.hidden = {32, 32};
  plan.schedule = schedule_for(rows.train.size(), 30, 250, 0.05);
  plan.ridge *= kOutcomePenalty;
  plan.group_lasso *= kOutcomePenalty;
  Heads heads;
  for (const ArmContrast& contrast : shrinkage_contrasts(sample)) {
    Doubles& head = heads.emplace_back(contrast.weights);
    // At about 1 in size, these are penalised as the shared head is.
    if (contrast.kind == ArmContrast::kTreated || contrast.kind == ArmContrast::kTrend) {
      for (double& weight : head) weight *= 2;
    }
  }
  return problem.fit({plan}, rows, heads, seed);
}

}  // namespace ptcate
