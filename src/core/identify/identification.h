// An identification answers one question: how do the rows tell us what each arm would do? It trains
// the folds, and turns what they predict into the tables of evaluate/scores.h.
//
// `rows` is the record of each row that a fit keeps. Beside the study's own fields it holds those
// that survey(), predict() and settle() return, which nothing else reads.
//
// A new kind needs a folder beside this file and a row in the table of identification.cpp.
#pragma once

#include <map>

#include "core/evaluate/scores.h"
#include "core/evaluate/weighting.h"
#include "core/fit/final_fit.h"

namespace ptcate {

// By name, lists of columns with a value per row. Repeated splits average them.
using Predictions = std::map<std::string, Outputs>;

// The least propensity that is divided by.
struct Clipping {
  std::optional<double> asked;
  double least = 0;       // for estimates: what was asked, or else what the rows can work with
  bool is_known = false;  // whether the propensity is

  double clip() const { return is_known ? asked.value_or(0) : least; }
};

// The least propensity that this many rows can work with (Gruber et al., 2022). An arm that is rare
// everywhere is no failure of overlap, so it is at most a fifth of the arm's `usual` propensity.
double least_propensity(size_t rows, double usual);

// How new rows were found to have been given their arms.
enum class Assignment : uint8_t {
  kAsInTraining,
  kUnmodelled,  // the fit holds no model for some nuisance
  kSharper,     // they show their propensity better than the fit does
  kOther,
  kOtherButFew,  // and too few to learn how
};

struct NewRows {
  Predictions predictions;
  Assignment assignment = Assignment::kAsInTraining;
};

class Identification {
 public:
  virtual ~Identification() = default;

  // These two are described in fit/fit.h and fit/final_fit.h.
  virtual FoldFit train_fold(const Study& study, const Settings& settings, size_t fold) const = 0;
  virtual FinalFit train_final(const Study& study, const Settings& settings,
                               const std::vector<FoldFit>& folds) const = 0;

  // For some rows of a fold, by its models.
  virtual Predictions predict(const Nuisances& models, const Study& study, const Rows& rows,
                              size_t fold) const = 0;
  // For rows that the fit has not seen: by its `models` where these still hold, and else
  // cross-fitted on those rows, if the `settings` have folds.
  virtual NewRows predict_new(const Nuisances& models, const Study& study,
                              const Settings& settings) const = 0;

  // The fields that follow from the study alone, whatever is trained.
  virtual Record survey(const Study& /*study*/) const { return {}; }
  // The fields that follow from all rows together, such as where support ends.
  virtual Record settle(const Record& rows, const Clipping& clipping) const = 0;

  // These borrow from `rows`.
  virtual Scores scores(const Record& rows) const = 0;
  virtual std::vector<std::string> targets() const = 0;
  virtual Contrast contrast(const Record& rows, size_t arm, const std::string& target) const = 0;
  virtual Exposures exposures(const Record& rows, size_t arm) const = 0;
  // For each row, the log of how many times it has the least support that it needs.
  virtual Doubles support_margins(const Record& rows) const = 0;
  // Of that contrast. None unless the bounds of evaluate/hidden_bias.h hold for it.
  virtual std::optional<Weighting> weighting(const Record& /*rows*/, size_t /*arm*/,
                                             const std::string& /*target*/) const {
    return {};
  }
};

// The one that `rows` names as its `identification`.
const Identification& identification_of(const Record& rows);

}  // namespace ptcate
