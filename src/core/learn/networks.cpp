#include "core/learn/networks.h"

#include <cmath>

#include "core/base/jobs.h"
#include "core/learn/moments.h"
#include "core/learn/screening.h"

namespace ptcate {
namespace {

constexpr size_t kMostSparseInputs = 128;
constexpr size_t kMostSparseRows = 250000;

// With arms, arm a is fitted by heads[0][a] * output[0] + heads[1][a] * output[1].
using Heads = std::array<Channel, 2>;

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

  Model fit(const std::vector<NetworkPlan>& plans, const Holdout& rows, const Heads& heads,
            Seed seed) const {
    std::array<Floats, 2> mixing;
    for (const uint8_t arm : sample_.arm) {
      for (const size_t head : {0, 1}) mixing[head].push_back(static_cast<float>(heads[head][arm]));
    }
    Objective objective;
    objective.inputs = features_.data();
    objective.loss.kind = is_binary_ ? LossKind::kLogistic : LossKind::kSquared;
    objective.side = {target_.data(), sample_.weight.data(), data_or_null(offset_),
                      data_or_null(mixing[0]), data_or_null(mixing[1])};
    Network network = train_best(plans, objective, rows, seed).trained.network;
    if (sample_.has_arms()) to_arm_outputs(network, heads);
    Model model = constant_model(Doubles(sample_.has_arms() ? 2 : 1, centre_));
    model.link = is_binary_ ? Link::kLogistic : Link::kIdentity;
    return features_.attach(std::move(network), is_binary_ ? 1 : sample_.scale, std::move(model));
  }

 private:
  static const float* data_or_null(const Floats& values) {
    return values.empty() ? nullptr : values.data();
  }

  static void to_arm_outputs(Network& network, const Heads& heads) {
    const auto mix = [&heads](float& first, float& second) {
      const auto control = static_cast<float>(heads[0][0] * first + heads[1][0] * second);
      second = static_cast<float>(heads[0][1] * first + heads[1][1] * second);
      first = control;
    };
    const size_t head = network.depth();
    for (size_t j = 0; j < network.layers()[head].inputs; ++j)
      mix(network.weight(head, j, 0), network.weight(head, j, 1));
    mix(network.bias(head, 0), network.bias(head, 1));
  }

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
  start.randomise(seed.child(0));
  objective.ridge = static_cast<float>(plan.ridge);
  objective.group_lasso = static_cast<float>(plan.group_lasso);
  return train(start, objective, rows, plan.schedule, seed.child(1));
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
  Terms terms = plain_terms(profile_of(*sample.table, sample.rows), Shape::kClipped);
  const Sample held = sample.subset(thin(sample, Features::most_rows(terms.size()), seed.child(0)));
  const Holdout rows = hold_out(held, seed.child(1));
  const NetworkProblem problem(held, std::move(terms), is_binary);
  std::vector<NetworkPlan> plans = plans_for(learner, problem.inputs(), rows.train.size());
  for (NetworkPlan& plan : plans) {
    if (!sample.has_arms()) break;
    plan.architecture.outputs = 2;
    plan.architecture.separate_heads = true;
    plan.architecture.hidden.back() *= 2;
  }
  return problem.fit(plans, rows, {{{1, 0}, {0, 1}}}, seed.child(2));
}

Model fit_sparse_network(const Sample& whole, const Profile& profile, const Holdout& split,
                         bool is_binary, Seed seed) {
  const Sample training = whole.subset(split.train);
  Rows places = pick(split.train, thin(training, kMostSparseRows, seed));
  Holdout rows{first_rows(places.size()), Rows(split.validation.size())};
  std::iota(rows.validation.begin(), rows.validation.end(), places.size());
  places.insert(places.end(), split.validation.begin(), split.validation.end());
  const Sample sample = whole.subset(places);
  const NetworkProblem problem(
      sample, screen_terms(training, plain_terms(profile, Shape::kClipped), kMostSparseInputs),
      is_binary);
  const auto count = static_cast<double>(rows.train.size());
  // The penalties fall with the rows as the noise in a gradient does.
  NetworkPlan plan{{problem.inputs(), {16, 16}, 1, Activation::kSilu, false},
                   schedule_for(rows.train.size(), 15, 400, 0.05),
                   0.7 / count,
                   0.4 / std::sqrt(count)};
  if (!sample.has_arms()) return problem.fit({plan}, rows, {}, seed);
  plan.architecture.hidden = {32, 32};
  plan.architecture.outputs = 2;
  plan.schedule = schedule_for(rows.train.size(), 30, 400, 0.05);
  NetworkPlan lighter = plan;
  lighter.ridge *= 0.4;
  lighter.group_lasso *= 0.4;
  const double share = sample.treated_share();
  return problem.fit({plan, lighter}, rows, {{{1, 1}, {-2 * share, 2 * (1 - share)}}}, seed);
}

}  // namespace ptcate
