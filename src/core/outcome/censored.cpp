#include "core/outcome/censored.h"

#include "core/base/jobs.h"
#include "core/outcome/time_grid.h"

namespace ptcate {
namespace {

class CensoringModels : public StandIns {
 public:
  CensoringModels(const Study& study, const FollowUp& follow_up, const Units& units,
                  double least_followed, Seed seed);

  Completion complete(const Rows& rows) const override;
  std::vector<SurvivalScores> survival(const Rows& rows, const Doubles& times) const override;

 private:
  class Curves;

  const Study& study_;
  const FollowUp& follow_up_;
  TimeGrid grid_;
  double least_followed_;
  Hazard event_, censoring_;
};

// One row's curves under one arm, by point.
class CensoringModels::Curves {
 public:
  Curves(const CensoringModels& models, const Rows& rows)
      : models_(models),
        event_(models.event_, models.study_.covariates, rows),
        censoring_(models.censoring_, models.study_.covariates, rows),
        spared(models.grid_.points()),
        weight(spared.size() + 1, 1) {}

  void move_to(size_t place, size_t arm) {
    const double most = 1 / models_.least_followed_;
    for (size_t point = 0; point < spared.size(); ++point) {
      spared[point] = 1 / (1 + event_.odds(place, arm, point));
      weight[point + 1] = std::min(weight[point] * (1 + censoring_.odds(place, arm, point)), most);
    }
  }

  // The stand-in for an outcome whose mean, given no event by each point, is `expected`. It sums
  // the changes in that mean while the row is followed, each over the chance of being followed so
  // long. `known` is the outcome if the row's follow-up does not end in censoring.
  double stand_in(const Exposure& followed, const double* expected, double known) const {
    const size_t passed = followed.points - (followed.is_hit ? 1 : 0);
    double sum = weight[passed] * (followed.is_hit ? expected[passed] : known);
    for (size_t point = 0; point < passed; ++point)
      sum -= (weight[point + 1] - weight[point]) * expected[point];
    return sum;
  }

  double unseen() const {
    double open = 1;
    for (size_t point = 0; point + 1 < spared.size(); ++point) {
      open *= spared[point];
      if (weight[point + 1] >= 1 / models_.least_followed_) return open;
    }
    return 0;
  }

 private:
  const CensoringModels& models_;
  HazardRows event_, censoring_;

 public:
  Doubles spared;  // the chance of no event at the point, given none before
  Doubles weight;  // one over the chance of no censoring before the point
};

CensoringModels::CensoringModels(const Study& study, const FollowUp& follow_up, const Units& units,
                                 double least_followed, Seed seed)
    : study_(study),
      follow_up_(follow_up),
      grid_(follow_up, units.rows),
      least_followed_(least_followed) {
  run_jobs(2, [&](size_t job) {
    std::vector<Exposure> exposures;
    exposures.reserve(units.size());
    for (const uint32_t row : units.rows)
      exposures.push_back(job == 0 ? grid_.to_event(row) : grid_.to_censoring(row));
    (job == 0 ? event_ : censoring_) = in_stage(job == 0 ? "event model" : "censoring model", [&] {
      return fit_hazard(study.covariates, units, exposures, grid_.points(), seed.child(job));
    });
  });
}

Completion CensoringModels::complete(const Rows& rows) const {
  const Doubles zeros(rows.size());
  Completion out{zeros, zeros, Outputs(study_.arms, zeros)};
  Curves curves(*this, rows);
  // By point, the mean outcome given no event before it, and then none at all.
  Doubles open(grid_.points() + 1, follow_up_.full_worth());
  for (size_t i = 0; i < rows.size(); ++i) {
    for (size_t arm = 0; arm < study_.arms; ++arm) {
      curves.move_to(i, arm);
      for (size_t point = grid_.points(); point-- > 0;) {
        const double worth = follow_up_.worth(grid_.event_time(point));
        open[point] = worth + curves.spared[point] * (open[point + 1] - worth);
      }
      out.mu[arm][i] = open[0];
      out.unseen[i] = std::max(out.unseen[i], curves.unseen());
      if (arm != static_cast<size_t>(study_.arm[rows[i]])) continue;
      const double known = follow_up_.has_event(rows[i])
                               ? follow_up_.worth(follow_up_.time[rows[i]])
                               : follow_up_.full_worth();
      out.y[i] = curves.stand_in(grid_.to_censoring(rows[i]), &open[1], known);
    }
  }
  return out;
}

std::vector<SurvivalScores> CensoringModels::survival(const Rows& rows,
                                                      const Doubles& times) const {
  std::vector<SurvivalScores> out(
      times.size(), {Doubles(rows.size()), Outputs(study_.arms, Doubles(rows.size()))});
  Curves curves(*this, rows);
  Doubles expected(grid_.points());
  for (size_t i = 0; i < rows.size(); ++i) {
    const Exposure followed = grid_.to_censoring(rows[i]);
    for (size_t arm = 0; arm < study_.arms; ++arm) {
      curves.move_to(i, arm);
      for (size_t t = 0, last = 0; t < times.size(); ++t) {
        while (last + 1 < grid_.points() && grid_.time(last + 1) <= times[t]) ++last;
        expected[last] = 1;
        for (size_t point = last; point > 0; --point)
          expected[point - 1] = curves.spared[point] * expected[point];
        out[t].mu[arm][i] = curves.spared[0] * expected[0];
        if (arm != static_cast<size_t>(study_.arm[rows[i]])) continue;
        // Censoring at or after the time is none.
        const auto before = static_cast<uint16_t>(grid_.time(last) < times[t] ? last + 1 : last);
        const bool has_event =
            follow_up_.has_event(rows[i]) && follow_up_.time[rows[i]] <= times[t];
        out[t].y[i] = curves.stand_in(followed.points > before ? Exposure{before, false} : followed,
                                      expected.data(), has_event ? 0 : 1);
      }
    }
  }
  return out;
}

class Censored : public Outcome {
 public:
  explicit Censored(const FollowUp& follow_up) : follow_up_(follow_up) {}

  bool is_seen(size_t row) const override { return !follow_up_.is_censored(row); }

  std::unique_ptr<StandIns> fit(const Study& study, const Units& units, double least_followed,
                                Seed seed) const override {
    return std::make_unique<CensoringModels>(study, follow_up_, units, least_followed, seed);
  }

 private:
  FollowUp follow_up_;
};

}  // namespace

std::unique_ptr<Outcome> censored_outcome(const Record& record, size_t rows) {
  const FollowUp follow_up{record["time"].column<double>(rows), record["status"].codes(rows, 0, 2),
                           record["horizon"].number(), record["estimand"].text() == "survival"};
  bool is_sound = follow_up.horizon > 0;
  for (size_t i = 0; i < rows && is_sound; ++i) is_sound = follow_up.time[i] >= 0;
  require(is_sound, "the follow-up times are malformed");
  return std::make_unique<Censored>(follow_up);
}

}  // namespace ptcate
