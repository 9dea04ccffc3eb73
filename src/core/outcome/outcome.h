// An outcome answers one question: what is each row's result, where it was not fully seen? The rest
// of the fit takes its stand-ins as the outcome, and need know nothing else.
//
// A new kind needs a file beside this one and a row in the table of outcome.cpp.
#pragma once

#include <memory>

#include "core/nuisance/study.h"

namespace ptcate {

// What the models without one fold make of some rows.
struct Completion {
  Doubles y;
  // The largest chance, over the arms, that the outcome is still open when next to no one like the
  // row is followed any more.
  Doubles unseen;
  Outputs mu;  // by arm, the mean outcome by the model behind the stand-ins
};

// The chance of no event by one time, of the outcome's own cause.
struct SurvivalScores {
  Doubles y;   // its stand-in
  Outputs mu;  // by arm, from the event's model
};

class StandIns {
 public:
  virtual ~StandIns() = default;

  virtual Completion complete(const Rows& rows) const = 0;
  // For ascending times.
  virtual std::vector<SurvivalScores> survival(const Rows& /*rows*/,
                                               const Doubles& /*times*/) const {
    throw std::invalid_argument("this outcome has no times");
  }
};

class Outcome {
 public:
  virtual ~Outcome() = default;

  virtual bool is_seen(size_t row) const = 0;
  // Whether its models see more than the stand-ins show, so that effects should start from theirs.
  virtual bool proposes_effects() const { return false; }
  // Trained on `units`. No chance of being followed counts as less than `least_followed`.
  virtual std::unique_ptr<StandIns> fit(const Study& study, const Units& units,
                                        double least_followed, Seed seed) const = 0;
  // The same from the models of an `other` outcome that were trained alike. Null unless they serve.
  virtual std::unique_ptr<StandIns> share(const Study& /*study*/, const StandIns& /*other*/) const {
    return nullptr;
  }
};

// The outcome of the record's `kind`, which borrows from it.
std::unique_ptr<Outcome> outcome_from(const Record& record, size_t rows);

}  // namespace ptcate
