// Bindings that open up single training steps, for the tests and the benchmarks.
#include <chrono>

#include "convert.h"
#include "core/net/reference.h"

namespace {

using ptcate::Doubles;

ptcate::Loss loss_from(const Rcpp::List& loss) {
  return {static_cast<ptcate::LossKind>(Rcpp::as<int>(loss["kind"])), loss["width"], loss["gain"],
          loss["gamma"], loss["floor"]};
}

// One batch with its network and objective. `problem` has `x` (a matrix), `side` (a matrix with a
// column per side::), `hidden`, `outputs`, `activation`, `weights`, `loss` (kind, width, gain,
// gamma, floor), `ridge` and `group_lasso`.
class Problem {
 public:
  explicit Problem(const Rcpp::List& problem) : objective(nullptr, loss_from(problem["loss"])) {
    const Rcpp::NumericMatrix x = problem["x"];
    const Rcpp::NumericMatrix side = problem["side"];
    network = ptcate::Network({static_cast<size_t>(x.ncol()),
                               Rcpp::as<std::vector<size_t>>(problem["hidden"]), problem["outputs"],
                               ptcate::activation_from(problem["activation"]), false});
    network.assign(Rcpp::as<Doubles>(problem["weights"]));
    rows = ptcate::first_rows(x.nrow());
    inputs_.resize(rows.size() * network.input_stride());
    for (size_t i = 0; i < rows.size(); ++i) {
      for (size_t j = 0; j < network.architecture().inputs; ++j)
        inputs_[i * network.input_stride() + j] = static_cast<float>(x(i, j));
    }
    side_.assign(side.begin(), side.end());
    objective.inputs = inputs_.data();
    for (size_t column = 0; column < static_cast<size_t>(side.ncol()); ++column)
      objective.sides.at(column) = &side_.at(column * rows.size());
    objective.ridge = problem["ridge"];
    objective.group_lasso = problem["group_lasso"];
  }

  ptcate::Network network;
  ptcate::Objective objective;
  ptcate::Rows rows;

 private:
  ptcate::Floats inputs_, side_;
};

template <typename Work>
double seconds_of(const Work& work) {
  double seconds = 0;
  ptcate::run_from_r(1, nullptr, [&] {
    const auto start = std::chrono::steady_clock::now();
    work();
    seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  });
  return seconds;
}

}  // namespace

// Returns the mean loss, and the gradient with penalties, from the kernels or from the Eigen
// network.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_gradient(const Rcpp::List& problem, bool reference) {
  Problem batch(problem);
  ptcate::LossAndGradient result;
  ptcate::run_from_r(1, nullptr, [&] {
    if (reference) {
      result = ptcate::reference_gradient(batch.network, batch.objective, batch.rows);
      return;
    }
    ptcate::Stepper stepper(batch.network, batch.objective);
    result.loss = stepper.differentiate(batch.rows.data(), batch.rows.size());
    result.gradient = batch.network.flatten(stepper.gradient());
  });
  return Rcpp::List::create(Rcpp::Named("loss") = result.loss,
                            Rcpp::Named("gradient") = result.gradient);
}

// Trains for `steps` steps on batches drawn from the problem's rows. Returns the seconds and the
// weights.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_steps(const Rcpp::List& problem, size_t steps, size_t batch_size, double rate,
                     bool reference) {
  Problem data(problem);
  Doubles weights;
  const double seconds = seconds_of([&] {
    ptcate::Batches batches(data.rows, batch_size, ptcate::Seed(1));
    if (reference) {
      weights = ptcate::reference_steps(data.network, data.objective, batches, steps, rate);
      return;
    }
    ptcate::Stepper stepper(data.network, data.objective);
    for (size_t step = 0; step < steps; ++step) {
      stepper.differentiate(batches.next(), batches.size());
      stepper.update(rate, 0.1F);
    }
    weights = data.network.flatten(data.network.parameters);
  });
  return Rcpp::List::create(Rcpp::Named("seconds") = seconds, Rcpp::Named("weights") = weights);
}

// One core's floating-point operations per second, on independent multiply-adds.
// [[Rcpp::export(rng = false)]]
double cpp_peak_flops(size_t repeats) {
  double operations = 0;
  const double seconds = seconds_of([&] { operations = ptcate::kernels().peak_work(repeats); });
  return operations / seconds;
}
