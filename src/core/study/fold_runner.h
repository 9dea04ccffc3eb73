// The one door from a fit to whatever called it: its threads, its own learners and its workers.
// Every method is called on the calling thread.
#pragma once

#include <functional>

#include "core/fit/fit.h"

namespace ptcate {

// Train on some rows, and predict others.
struct Lesson {
  Rows train, test;
  Doubles y;  // of the training rows
};

enum class Role : uint8_t { kOutcome, kPropensity };

struct Stage {
  const char* name;
  size_t work;  // its units, of which it may report some as it goes
};

class FoldRunner {
 public:
  virtual ~FoldRunner() = default;

  // Adds to the units of work that are to come. Fewer may be needed.
  virtual void expect(size_t work) = 0;
  // Runs `work` on threads.
  virtual void compute(const Stage& stage, const std::function<void()>& work) = 0;

  virtual bool has_learner(Role role) const = 0;
  // Each lesson's predictions by that learner.
  virtual Outputs learn(Role role, const std::vector<Lesson>& lessons, bool is_binary,
                        Seed seed) = 0;

  // Every fold's fit from workers, who add `split` to their copy of the study's record. Empty if
  // there are none.
  virtual std::vector<FoldFit> distribute(const Record& split, const Settings& settings) = 0;
};

}  // namespace ptcate
