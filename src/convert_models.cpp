// Fitted models as plain R lists, and back. The layout is documented in ?ptcate_format.
#include <algorithm>
#include <array>
#include <cmath>

#include "convert.h"
#include "core/limit/limits.h"

namespace ptcate {
namespace {

using Integers = std::vector<int>;
using Rcpp::List;
using Rcpp::Named;

void require(bool holds) { ptcate::require(holds, "a stored model is malformed"); }

Doubles numbers_in(const List& stored, const char* name) {
  SEXP values = stored[name];
  require(TYPEOF(values) == REALSXP || TYPEOF(values) == INTSXP);
  auto numbers = Rcpp::as<Doubles>(values);
  require(std::all_of(numbers.begin(), numbers.end(), [](double v) { return std::isfinite(v); }));
  return numbers;
}

std::vector<size_t> counts_in(const List& stored, const char* name, size_t least, size_t most) {
  const Doubles numbers = numbers_in(stored, name);
  std::vector<size_t> counts;
  counts.reserve(numbers.size());
  for (const double value : numbers) {
    require(value >= static_cast<double>(least) && value <= static_cast<double>(most) &&
            value == std::trunc(value));
    counts.push_back(static_cast<size_t>(value));
  }
  return counts;
}

template <typename T>
T only(const std::vector<T>& values) {
  require(values.size() == 1);
  return values[0];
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

Terms terms_from(const List& stored, size_t columns) {
  const std::vector<size_t> sizes = counts_in(stored, "size", 0, kMostFactors);
  const std::vector<size_t> column = counts_in(stored, "column", 1, columns);
  const std::vector<size_t> shape = counts_in(stored, "shape", 0, kShapeCount - 1);
  const Doubles knot = numbers_in(stored, "knot");
  const size_t factors = std::accumulate(sizes.begin(), sizes.end(), size_t{0});
  require(column.size() == factors && shape.size() == factors && knot.size() == factors);
  Terms terms;
  terms.reserve(sizes.size());
  size_t next = 0;
  for (const size_t size : sizes) {
    Term& term = terms.emplace_back();
    term.reserve(size);
    for (; term.size() < size; ++next) {
      term.push_back({static_cast<uint32_t>(column[next] - 1), static_cast<Shape>(shape[next]),
                      static_cast<float>(knot[next])});
    }
  }
  return terms;
}

Network network_from(const List& stored, const Model& model) {
  const Doubles weights = numbers_in(stored, "weights");
  const Architecture architecture{model.inputs.size(),
                                  counts_in(stored, "hidden", 1, weights.size()), model.outputs(),
                                  activation_from(stored["activation"]), false};
  if (model.inputs.empty()) {
    require(weights.empty());
    return {};
  }
  require(architecture.parameter_count() == weights.size());
  Network network(architecture);
  network.assign(weights);
  return network;
}

Question question_from(const List& stored, size_t columns) {
  constexpr size_t kMost = 1000000;
  const auto count = [&](const char* name, size_t least, size_t most) {
    return static_cast<uint32_t>(only(counts_in(stored, name, least, most)));
  };
  const std::vector<size_t> levels = counts_in(stored, "levels", 1, kMost);
  return {count("column", 1, columns) - 1, only(numbers_in(stored, "threshold")),
          count("is_below", 0, 1) == 1,    Rows(levels.begin(), levels.end()),
          count("if_missing", 0, 1) == 1,  count("saw_missing", 0, 1) == 1,
          count("points", 1, kMost),       count("if_yes", 1, kMost) - 1,
          count("if_no", 1, kMost) - 1};
}

Chart chart_from(const List& stored, size_t columns, size_t outputs) {
  Chart chart{{}, Outputs(outputs), numbers_in(stored, "shares")};
  for (const List question : Rcpp::as<List>(stored["questions"]))
    chart.questions.push_back(question_from(question, columns));
  const Doubles values = numbers_in(stored, "values");
  require(chart.is_sound() && values.size() == outputs * chart.shares.size());
  for (size_t i = 0; i < values.size(); ++i)
    chart.values[i / chart.shares.size()].push_back(values[i]);
  return chart;
}

// Reads all but the indices, which `columns` counts.
Model plain_model_from(const List& stored, size_t columns) {
  Model model = constant_model(numbers_in(stored, "intercept"));
  model.scale = only(numbers_in(stored, "scale"));
  model.link =
      static_cast<Link>(only(counts_in(stored, "link", 0, static_cast<size_t>(Link::kGrowth))));
  model.first_output = only(counts_in(stored, "first_output", 0, kMostArms));
  require(model.outputs() >= 1 && model.first_output + model.outputs() <= kMostArms);
  model.terms = terms_from(stored["terms"], columns);
  const Doubles coefficients = numbers_in(stored, "coefficients");
  require(coefficients.size() == model.outputs() * model.terms.size());
  for (size_t i = 0; i < coefficients.size(); ++i)
    model.coefficients[i / model.terms.size()].push_back(coefficients[i]);
  model.inputs = terms_from(stored["inputs"], columns);
  model.network = network_from(stored, model);
  if (stored.containsElementNamed("chart"))
    model.chart = chart_from(stored["chart"], columns, model.outputs());
  return model;
}

Model model_from(const List& stored, size_t columns) {
  if (!stored.containsElementNamed("indices")) return plain_model_from(stored, columns);
  require(!stored.containsElementNamed("chart"));
  std::vector<Model> indices;
  for (const List index : Rcpp::as<List>(stored["indices"])) {
    require(!index.containsElementNamed("chart"));
    indices.push_back(plain_model_from(index, columns + indices.size()));
    require(indices.back().outputs() == 1);
  }
  Model model = plain_model_from(stored, columns + indices.size());
  model.indices = std::move(indices);
  return model;
}

template <typename Items, typename Convert>
List list_of(const Items& items, const Convert& convert) {
  List list(items.size());
  for (size_t i = 0; i < items.size(); ++i) list[static_cast<R_xlen_t>(i)] = convert(items[i]);
  return list;
}

List to_r(const Question& question) {
  const auto whole = [](uint32_t value) { return static_cast<int>(value); };
  return List::create(
      Named("column") = whole(question.column + 1), Named("threshold") = question.threshold,
      Named("is_below") = static_cast<int>(question.is_below),
      Named("levels") = Integers(question.levels.begin(), question.levels.end()),
      Named("if_missing") = static_cast<int>(question.if_missing),
      Named("saw_missing") = static_cast<int>(question.saw_missing),
      Named("points") = whole(question.points), Named("if_yes") = whole(question.if_yes + 1),
      Named("if_no") = whole(question.if_no + 1));
}

List to_r(const Chart& chart) {
  Doubles values;
  for (const Doubles& output : chart.values)
    values.insert(values.end(), output.begin(), output.end());
  return List::create(Named("questions") =
                          list_of(chart.questions, [](const Question& each) { return to_r(each); }),
                      Named("values") = values, Named("shares") = chart.shares);
}

List to_r(const Ensemble& ensemble) {
  return List::create(Named("members") = list_of(
                          ensemble.members, [](const Model& model) { return ptcate::to_r(model); }),
                      Named("weights") = ensemble.weights);
}

List to_r(const PathPoint& point) {
  std::array<Doubles, 3> history;
  for (const Checkpoint& check : point.history) {
    history[0].push_back(static_cast<double>(check.step));
    history[1].push_back(check.train_loss);
    history[2].push_back(std::isnan(check.validation_loss) ? NA_REAL : check.validation_loss);
  }
  List stored = List::create(
      Named("effect") = ptcate::to_r(point.effect), Named("alpha") = ptcate::to_r(point.alpha),
      Named("floor") = point.floor, Named("multipliers") = point.tolls.multipliers,
      Named("history") = List::create(Named("step") = history[0], Named("train") = history[1],
                                      Named("validation") = history[2]));
  const auto ticket = [](const Ticket& own) {
    return List::create(Named("until") = own.until, Named("multipliers") = own.multipliers);
  };
  const auto load = [](const Model& model) {
    return model.outputs() > 0 ? ptcate::to_r(model) : List();
  };
  if (!point.tolls.lottery.empty()) stored["lottery"] = list_of(point.tolls.lottery, ticket);
  if (!point.loads.empty()) stored["loads"] = list_of(point.loads, load);
  if (point.openings.closes_any()) {
    stored["openings"] = List::create(Named("margins") = ptcate::to_r(point.openings.margins),
                                      Named("bar") = point.openings.bar);
  }
  return stored;
}

List plain_to_r(const Model& model) {
  const Architecture& architecture = model.network.architecture();
  const std::array<const char*, 3> activations{"tanh", "relu", "silu"};
  Doubles coefficients;
  for (const Doubles& output : model.coefficients)
    coefficients.insert(coefficients.end(), output.begin(), output.end());
  List stored = List::create(
      Named("intercept") = model.intercept, Named("scale") = model.scale,
      Named("link") = static_cast<int>(model.link),
      Named("first_output") = static_cast<int>(model.first_output),
      Named("terms") = to_r(model.terms), Named("coefficients") = coefficients,
      Named("inputs") = to_r(model.inputs),
      Named("hidden") = Integers(architecture.hidden.begin(), architecture.hidden.end()),
      Named("activation") = activations[static_cast<size_t>(architecture.activation)],
      Named("weights") = model.network.flatten(model.network.parameters));
  if (!model.chart.values.empty()) stored["chart"] = to_r(model.chart);
  return stored;
}

}  // namespace

List to_r(const Model& model) {
  List stored = plain_to_r(model);
  if (!model.indices.empty()) stored["indices"] = list_of(model.indices, plain_to_r);
  return stored;
}

std::vector<Model> models_from(const List& stored, size_t columns) {
  std::vector<Model> models;
  for (const List model : stored) models.push_back(model_from(model, columns));
  return models;
}

Ensemble ensemble_from(const List& stored, size_t columns) {
  Ensemble ensemble;
  ensemble.members = models_from(stored["members"], columns);
  ensemble.weights = numbers_in(stored, "weights");
  require(ensemble.members.size() == ensemble.weights.size());
  return ensemble;
}

Nuisances nuisances_from(const List& stored, size_t columns) {
  const auto read = [&](const char* role) {
    const bool is_there = stored.containsElementNamed(role) && Rf_isNull(stored[role]) == 0;
    return is_there ? ensemble_from(stored[role], columns) : Ensemble();
  };
  return {read("outcome"), read("propensity"), read("uptake")};
}

Path path_from(const List& stored, const Study& study) {
  const size_t columns = study.modifiers.columns.size();
  Path path{{}, stored["scale"], stored["penalty"], Rcpp::as<size_t>(stored["selected"]) - 1};
  for (const List point : Rcpp::as<List>(stored["points"])) {
    const List history = point["history"];
    const auto step = Rcpp::as<Doubles>(history["step"]);
    const auto train = Rcpp::as<Doubles>(history["train"]);
    const auto validation = Rcpp::as<Doubles>(history["validation"]);
    path.points.push_back({model_from(point["effect"], columns),
                           model_from(point["alpha"], columns),
                           point["floor"],
                           tolls_from(record_from(point), study.stakes.limits.size()),
                           {}});
    for (const List load : study.stakes.gauges.empty() ? List() : List(point["loads"]))
      path.points.back().loads.push_back(load.size() > 0 ? model_from(load, columns) : Model());
    if (point.containsElementNamed("openings")) {
      const List openings = point["openings"];
      path.points.back().openings = {model_from(openings["margins"], columns), openings["bar"]};
    }
    for (size_t i = 0; i < step.size(); ++i)
      path.points.back().history.push_back(
          {static_cast<size_t>(step[i]), train.at(i), validation.at(i)});
  }
  return path;
}

std::vector<FoldFit> folds_from(const List& stored, const Study& study) {
  const size_t columns = study.covariates.columns.size();
  std::vector<FoldFit> folds;
  for (const List fold : stored) {
    folds.push_back({nuisances_from(fold, columns), path_from(fold["path"], study)});
  }
  return folds;
}

EffectSpread spread_from(const List& stored, size_t columns) {
  EffectSpread spread{models_from(stored["folds"], columns),
                      model_from(stored["rest"], columns),
                      only(numbers_in(stored, "unit")),
                      {}};
  if (Rf_isNull(stored["centre"]) == 0) spread.centre = model_from(stored["centre"], columns);
  require(!spread.folds.empty());
  for (const Model& fold : spread.folds) require(fold.outputs() == spread.rest.outputs());
  return spread;
}

List to_r(const EffectSpread& spread) {
  return List::create(
      Named("folds") = list_of(spread.folds, [](const Model& fold) { return to_r(fold); }),
      Named("rest") = to_r(spread.rest), Named("unit") = spread.unit,
      Named("centre") = spread.centre ? Rcpp::RObject(to_r(*spread.centre)) : Rcpp::RObject());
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
                      Named("uptake") = to_r(fold.nuisances.uptake),
                      Named("path") = to_r(fold.path));
}

}  // namespace ptcate
