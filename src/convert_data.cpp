// Data and settings, from R to the core.
#include <algorithm>
#include <stdexcept>
#include <utility>

#include "convert.h"
#include "core/limit/limits.h"

namespace ptcate {
namespace {

size_t length_of(SEXP values) { return static_cast<size_t>(Rf_xlength(values)); }

size_t place_of(const std::string& name, const std::vector<std::string>& names) {
  const auto found = std::find(names.begin(), names.end(), name);
  require(found != names.end(), "an option has an unknown name");
  return found - names.begin();
}

template <typename T>
std::optional<T> optional_from(SEXP value) {
  if (Rf_isNull(value) != 0) return {};
  return Rcpp::as<T>(value);
}

Learner learner_from(const Rcpp::List& settings) {
  Learner learner;
  learner.kind = Rcpp::as<std::string>(settings["kind"]);
  learner.hidden = optional_from<std::vector<size_t>>(settings["hidden_units"]);
  if (const auto name = optional_from<std::string>(settings["activation"]))
    learner.activation = activation_from(*name);
  learner.penalty = optional_from<double>(settings["penalty"]);
  learner.epochs = optional_from<size_t>(settings["epochs"]);
  learner.learn_rate = optional_from<double>(settings["learn_rate"]);
  learner.batch = optional_from<size_t>(settings["batch_size"]);
  const auto own = [&](const char* name) {
    return optional_from<size_t>(settings.containsElementNamed(name) ? settings[name] : R_NilValue);
  };
  learner.depth = own("depth");
  learner.min_rows = own("min_rows");
  learner.bins = own("bins");
  learner.max_terms = own("max_terms");
  return learner;
}

std::optional<Learner> nuisance_learner_from(const Rcpp::List& settings) {
  Learner learner = learner_from(settings);
  if (learner.kind == "supplied") return {};
  return learner;
}

bool are_levels(const int32_t* codes, size_t rows, size_t levels) {
  return std::all_of(codes, codes + rows, [levels](int32_t code) {
    return code == NA_INTEGER || (code >= 1 && static_cast<size_t>(code) <= levels);
  });
}

struct VectorToR {
  Rcpp::RObject operator()(std::monostate /*nothing*/) const { return {}; }
  Rcpp::RObject operator()(const std::string& text) const { return Rcpp::wrap(text); }
  template <typename T>
  Rcpp::RObject operator()(const Span<T>& values) const {
    return Rcpp::wrap(values.data, values.data + values.size);
  }
};

}  // namespace

Record record_from(SEXP value) {
  const size_t size = length_of(value);
  if (TYPEOF(value) == REALSXP) return Record(Span<double>{REAL_RO(value), size});
  if (TYPEOF(value) == INTSXP) return Record(Span<int32_t>{INTEGER_RO(value), size});
  if (TYPEOF(value) == LGLSXP) return Record(Span<int32_t>{LOGICAL_RO(value), size});
  if (TYPEOF(value) == RAWSXP) return Record(Span<uint8_t>{RAW_RO(value), size});
  if (TYPEOF(value) == STRSXP && size == 1) return Record(std::string(CHAR(STRING_ELT(value, 0))));
  Record record;
  SEXP names = Rf_getAttrib(value, R_NamesSymbol);
  for (R_xlen_t at = 0; TYPEOF(value) == VECSXP && at < Rf_xlength(value); ++at)
    record.add(Rf_isNull(names) != 0 ? "" : CHAR(STRING_ELT(names, at)),
               record_from(VECTOR_ELT(value, at)));
  return record;
}

Rcpp::RObject to_r(Record record) {
  std::vector<Record::Part>& parts = record.parts();
  if (parts.empty()) return std::visit(VectorToR(), record.value());
  Rcpp::List list(parts.size());
  for (R_xlen_t at = 0; at < list.size(); ++at) list[at] = to_r(std::move(parts[at].record));
  if (!parts[0].name.empty()) list.names() = column_of(parts, &Record::Part::name);
  return static_cast<SEXP>(list);
}

Outputs outputs_in(SEXP columns, size_t rows) {
  return values_at(record_from(columns).columns(length_of(columns), rows), first_rows(rows));
}

Rcpp::List to_r(Outputs outputs) {
  Rcpp::List list(outputs.size());
  for (R_xlen_t k = 0; k < list.size(); ++k) list[k] = std::exchange(outputs[k], {});
  return list;
}

Column column_from(SEXP values, size_t rows) {
  Column column;
  if (TYPEOF(values) == VECSXP) {
    // A column of a numeric matrix, as list(matrix, index), which spares a copy.
    require(length_of(values) == 2, "a matrix column is malformed");
    SEXP matrix = VECTOR_ELT(values, 0);
    const auto index = Rcpp::as<size_t>(VECTOR_ELT(values, 1));
    require(TYPEOF(matrix) == REALSXP && index >= 1 &&
                index <= length_of(matrix) / std::max<size_t>(rows, 1) + (rows == 0 ? index : 0),
            "a matrix column is out of range");
    column.reals = REAL_RO(matrix) + (index - 1) * rows;
    return column;
  }
  require((TYPEOF(values) == REALSXP || TYPEOF(values) == INTSXP) && length_of(values) == rows,
          "a covariate has the wrong type or length");
  if (TYPEOF(values) == REALSXP) {
    column.reals = REAL_RO(values);
  } else {
    column.integers = INTEGER_RO(values);
  }
  return column;
}

Table table_from(const Rcpp::List& design) {
  const Rcpp::List columns = design["columns"];
  const auto centre = Rcpp::as<Doubles>(design["centre"]);
  const auto scale = Rcpp::as<Doubles>(design["scale"]);
  const auto levels = Rcpp::as<std::vector<size_t>>(design["levels"]);
  const size_t count = length_of(columns);
  require(centre.size() == count && scale.size() == count && levels.size() == count,
          "the encoding does not match the covariates");
  Table table{Rcpp::as<size_t>(design["rows"]), {}};
  for (size_t j = 0; j < count; ++j) {
    Column column = column_from(columns[static_cast<R_xlen_t>(j)], table.rows);
    column.levels = levels[j];
    if (column.levels == 0) {
      column.centre = centre[j];
      column.scale = scale[j];
    } else {
      require(column.reals == nullptr && are_levels(column.integers, table.rows, column.levels),
              "a factor has codes beyond its levels");
    }
    table.columns.push_back(column);
  }
  return table;
}

Study study_from(const Rcpp::List& data) {
  Study study;
  study.covariates = table_from(data["covariates"]);
  study.modifiers = table_from(data["modifiers"]);
  study.stakes = stakes_from(record_from(data["stakes"]), study.size());
  study.arms = study.stakes.treatments() + 1;
  return study.with(record_from(data["rows"]));
}

Activation activation_from(const std::string& name) {
  return static_cast<Activation>(place_of(name, {"tanh", "relu", "silu"}));
}

PseudoOutcome pseudo_outcome_from(const std::string& name) {
  return static_cast<PseudoOutcome>(place_of(name, {"auto", "PI", "RA", "IPW", "DR", "R"}));
}

Settings settings_from(const Rcpp::List& settings) {
  Settings out;
  out.first = {nuisance_learner_from(settings["outcome_model"]),
               nuisance_learner_from(settings["propensity_model"]),
               pseudo_outcome_from(settings["pseudo_outcome"]), settings["clip"]};
  out.second = {learner_from(settings["effect_model"]),
                learner_from(settings["alpha_model"]),
                Rcpp::as<Doubles>(settings["gamma"]),
                Rcpp::as<Doubles>(settings["alpha_floor"]),
                settings["scale"],
                settings["iterations"],
                settings["squash"],
                settings["reweight"],
                settings["needs_alpha"]};
  out.folds = settings["folds"];
  out.most_rows = settings["max_rows"];
  out.fixed_gamma = optional_from<size_t>(settings["fixed_gamma"]);
  out.seed = Seed(static_cast<uint64_t>(Rcpp::as<int>(settings["seed"])));
  return out;
}

void run_from_r(int threads, const std::function<void(size_t)>& progress,
                const std::function<void()>& work) {
  choose_kernels();
  // A jump out of R becomes an exception, which the runner rethrows once its threads have ended.
  const Monitor monitor = [&progress](size_t work_done) {
    Rcpp::unwindProtect(
        [](void* /*data*/) {
          R_CheckUserInterrupt();
          return R_NilValue;
        },
        nullptr);
    if (progress) progress(work_done);
    return true;
  };
  run_with_threads(threads, monitor, work);
}

}  // namespace ptcate
