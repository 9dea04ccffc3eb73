// What every identification takes from the outcome: whose was seen, and who could have been
// followed.
#pragma once

#include "core/evaluate/scores.h"
#include "core/outcome/outcome.h"

namespace ptcate {

class Followed {
 public:
  Followed(const Record& rows, size_t count)
      : outcome_(outcome_from(rows["outcome"], count)),
        recorded_(rows[rows["recorded"].empty() ? "y" : "recorded"].column<double>(count)),
        unseen_(rows["unseen"].optional_column<double>(count)) {}

  Sighting sighting(size_t i) const {
    if (!outcome_->is_seen(i)) return Sighting::kUnseen;
    return recorded_[i] == 0 ? Sighting::kZero : Sighting::kOther;
  }

  Lacks lacks(size_t i) const {
    return !unseen_.empty() && unseen_[i] > kMostUnseen ? kUnfollowed : 0;
  }
  double margin(size_t i) const {
    return unseen_.empty() ? HUGE_VAL : std::log(kMostUnseen / unseen_[i]);
  }

 private:
  // A row lacks support where its outcome has more than this chance of being open when follow-up
  // ends.
  static constexpr double kMostUnseen = 0.1;

  std::unique_ptr<Outcome> outcome_;
  PerRow<double> recorded_, unseen_;
};

}  // namespace ptcate
