// Fitted models as plain R lists, and back. The layout is documented in ?ptcate_format.
#include <algorithm>
#include <stdexcept>

#include "convert.h"

namespace ptcate {
namespace {

using Integers = std::vector<int>;
using Rcpp::List;
using Rcpp::Named;

void require(bool holds) {
  if (!holds) throw std::invalid_argument("a stored model is malformed");
}

List to_r(const Terms& terms) {
  Integers size;
  Integers column;
  Integers shape;
  Doubles knot;
  for (const Term& term : terms) {
    size.push_back(static_cast<int>(term.size()));
    for (const Factor& factor : term) {
      column.push_back(static_cast<int>(factor.column) + 1);
      shape.push_back(static_cast<int>(factor.shape));
      knot.push_back(factor.knot);
    }
  }
  return List::create(Named("size") = size, Named("column") = column, Named("shape") = shape,
                      Named("knot") = knot);
}

Terms terms_from(const List& stored) {
  const auto column = Rcpp::as<Integers>(stored["column"]);
  const auto shape = Rcpp::as<Integers>(stored["shape"]);
  const auto knot = Rcpp::as<Doubles>(stored["knot"]);
  require(shape.size() == column.size() && knot.size() == column.size());
  Terms terms;
  size_t next = 0;
  for (const int size : Rcpp::as<Integers>(stored["size"])) {
    Term& term = terms.emplace_back();
    for (int i = 0; i < size; ++i, ++next) {
      require(next < column.size() && column[next] >= 1 && shape[next] >= 0 &&
              shape[next] < kShapeCount);
      term.push_back({static_cast<uint32_t>(column[next] - 1), static_cast<Shape>(shape[next]),
                      static_cast<float>(knot[next])});
    }
  }
  return terms;
}

List to_r(const Model& model) {
  const Architecture& architecture = model.network.architecture();
  const std::array<const char*, 3> activations{"tanh", "relu", "silu"};
  Doubles coefficients;
  for (const Doubles& output : model.coefficients)
    coefficients.insert(coefficients.end(), output.begin(), output.end());
  return List::create(
      Named("intercept") = model.intercept, Named("scale") = model.scale,
      Named("link") = static_cast<int>(model.link),
      Named("first_output") = static_cast<int>(model.first_output),
      Named("terms") = to_r(model.terms), Named("coefficients") = coefficients,
      Named("inputs") = to_r(model.inputs),
      Named("hidden") = Integers(architecture.hidden.begin(), architecture.hidden.end()),
      Named("activation") = activations[static_cast<size_t>(architecture.activation)],
      Named("weights") = model.network.flatten(model.network.parameters));
}

Network network_from(const List& stored, const Model& model) {
  const auto weights = Rcpp::as<Doubles>(stored["weights"]);
  Architecture architecture{
      model.inputs.size(), {}, model.outputs(), activation_from(stored["activation"]), false};
  for (const int units : Rcpp::as<Integers>(stored["hidden"])) {
    require(units >= 1 && static_cast<size_t>(units) <= weights.size());
    architecture.hidden.push_back(units);
  }
  require(architecture.parameter_count() == weights.size());
  Network network(architecture);
  network.assign(weights);
  return network;
}

template <typename Items, typename Convert>
List list_of(const Items& items, const Convert& convert) {
  List list(items.size());
  for (size_t i = 0; i < items.size(); ++i) list[static_cast<R_xlen_t>(i)] = convert(items[i]);
  return list;
}

List to_r(const Ensemble& ensemble) {
  return List::create(
      Named("members") = list_of(ensemble.members, [](const Model& model) { return to_r(model); }),
      Named("weights") = ensemble.weights);
}

List to_r(const PathPoint& point) {
  std::array<Doubles, 3> history;
  for (const Checkpoint& check : point.history) {
    history[0].push_back(static_cast<double>(check.step));
    history[1].push_back(check.train_loss);
    history[2].push_back(std::isnan(check.validation_loss) ? NA_REAL : check.validation_loss);
  }
  return List::create(
      Named("effect") = to_r(point.effect), Named("alpha") = to_r(point.alpha),
      Named("floor") = point.floor,
      Named("history") = List::create(Named("step") = history[0], Named("train") = history[1],
                                      Named("validation") = history[2]));
}

Path path_from(const List& stored, size_t columns) {
  Path path{{}, stored["scale"], stored["penalty"], Rcpp::as<size_t>(stored["selected"]) - 1};
  for (const List point : Rcpp::as<List>(stored["points"])) {
    const List history = point["history"];
    const auto step = Rcpp::as<Doubles>(history["step"]);
    const auto train = Rcpp::as<Doubles>(history["train"]);
    const auto validation = Rcpp::as<Doubles>(history["validation"]);
    path.points.push_back({model_from(point["effect"], columns),
                           model_from(point["alpha"], columns),
                           point["floor"],
                           {}});
    for (size_t i = 0; i < step.size(); ++i)
      path.points.back().history.push_back(
          {static_cast<size_t>(step[i]), train.at(i), validation.at(i)});
  }
  return path;
}

}  // namespace

Model model_from(const List& stored, size_t columns) {
  Model model = constant_model(Rcpp::as<Doubles>(stored["intercept"]));
  model.scale = stored["scale"];
  const int link = stored["link"];
  const int first_output = stored["first_output"];
  require(link >= 0 && link <= static_cast<int>(Link::kSoftplus) &&
          (first_output == 0 || first_output == 1));
  model.link = static_cast<Link>(link);
  model.first_output = first_output;
  model.terms = terms_from(stored["terms"]);
  const auto coefficients = Rcpp::as<Doubles>(stored["coefficients"]);
  require(coefficients.size() == model.outputs() * model.terms.size());
  for (size_t i = 0; i < coefficients.size(); ++i)
    model.coefficients[i / model.terms.size()].push_back(coefficients[i]);
  model.inputs = terms_from(stored["inputs"]);
  if (!model.inputs.empty()) model.network = network_from(stored, model);
  validate(model, columns);
  return model;
}

Ensemble ensemble_from(const List& stored, size_t columns) {
  Ensemble ensemble;
  ensemble.weights = Rcpp::as<Doubles>(stored["weights"]);
  for (const List member : Rcpp::as<List>(stored["members"]))
    ensemble.members.push_back(model_from(member, columns));
  require(ensemble.members.size() == ensemble.weights.size());
  return ensemble;
}

FoldFit fold_from(const List& stored, const Study& study) {
  const size_t columns = study.covariates.columns.size();
  return {{ensemble_from(stored["outcome"], columns), ensemble_from(stored["propensity"], columns)},
          path_from(stored["path"], study.modifiers.columns.size())};
}

List to_r(const Path& path) {
  return List::create(
      Named("points") = list_of(path.points, [](const PathPoint& point) { return to_r(point); }),
      Named("scale") = path.scale, Named("penalty") = path.penalty,
      Named("selected") = static_cast<int>(path.selected) + 1);
}

List to_r(const FoldFit& fold) {
  return List::create(Named("outcome") = to_r(fold.nuisances.outcome),
                      Named("propensity") = to_r(fold.nuisances.propensity),
                      Named("path") = to_r(fold.path));
}

}  // namespace ptcate
