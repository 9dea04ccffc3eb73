#include "core/outcome/censored.h"

#include "core/base/jobs.h"
#include "core/outcome/time_grid.h"

namespace ptcate {
namespace {

// The outcome, as a function of an event's cause and time.
struct Worth {
  int32_t cause;
  double start, slope;  // for an event of that cause by the horizon
  double otherwise;

  double at(double time) const { return start + slope * time; }
};

// The hazards of every cause and of censoring, which serve any outcome of the same follow-up.
struct Hazards {
  FollowUp follow_up;
  TimeGrid grid;
  double least_followed;
  std::vector<Hazard> events;  // by cause; together they are a multinomial logit
  Hazard censoring;

  Hazards(const Table& covariates, const FollowUp& followed, const Units& units, double least,
          Seed seed)
      : follow_up(followed),
        grid(followed, units.rows),
        least_followed(least),
        events(followed.causes) {
    run_jobs(events.size() + 1, [&](size_t job) {
      const bool is_event = job < events.size();
      std::vector<Exposure> exposures;
      exposures.reserve(units.size());
      for (const uint32_t row : units.rows) {
        exposures.push_back(is_event ? grid.to_event(row, static_cast<int32_t>(job) + 1)
                                     : grid.to_censoring(row));
      }
      (is_event ? events[job] : censoring) =
          in_stage(is_event ? "event model" : "censoring model", [&] {
            return fit_hazard(covariates, units, exposures, grid.points(),
                              seed.child(is_event ? 0 : 1));
          });
    });
  }
};

// One row's curves under one arm, by point.
class Curves {
 public:
  Curves(const Hazards& hazards, int32_t cause, const Table& covariates, const Rows& rows)
      : most_weight_(1 / hazards.least_followed),
        own_(cause - 1),
        censoring_(hazards.censoring, covariates, rows),
        spared(hazards.grid.points()),
        hit(spared.size()),
        weight(spared.size() + 1, 1) {
    for (const Hazard& event : hazards.events) events_.emplace_back(event, covariates, rows);
  }

  void move_to(size_t place, size_t arm) {
    for (size_t point = 0; point < spared.size(); ++point) {
      double odds = 0;
      for (const HazardRows& event : events_) odds += event.odds(place, arm, point);
      spared[point] = 1 / (1 + odds);
      hit[point] = spared[point] * events_[own_].odds(place, arm, point);
      weight[point + 1] =
          std::min(weight[point] * (1 + censoring_.odds(place, arm, point)), most_weight_);
    }
  }

  // The mean outcome of a row that reaches the point, from that of a row that passes it and the
  // worths of the own cause's event there and of any other's.
  double mean_at(size_t point, double if_spared, double if_hit, double if_other) const {
    return if_other + spared[point] * (if_spared - if_other) + hit[point] * (if_hit - if_other);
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
      if (weight[point + 1] >= most_weight_) return open;
    }
    return 0;
  }

 private:
  double most_weight_;
  size_t own_;
  std::vector<HazardRows> events_;
  HazardRows censoring_;

 public:
  Doubles spared, hit;  // given no event before the point, the chances of none and of the own cause
  Doubles weight;       // one over the chance of no censoring before the point
};

class CensoringModels : public StandIns {
 public:
  CensoringModels(const Study& study, const Worth& worth, std::shared_ptr<const Hazards> hazards)
      : study_(study), worth_(worth), hazards_(std::move(hazards)) {}

  Completion complete(const Rows& rows) const override;
  std::vector<SurvivalScores> survival(const Rows& rows, const Doubles& times) const override;

  const std::shared_ptr<const Hazards>& hazards() const { return hazards_; }

 private:
  bool is_hit(size_t row) const {
    return hazards_->follow_up.has_event(row) && hazards_->follow_up.status[row] == worth_.cause;
  }

  const Study& study_;
  Worth worth_;
  std::shared_ptr<const Hazards> hazards_;
};

Completion CensoringModels::complete(const Rows& rows) const {
  const Doubles zeros(rows.size());
  Completion out{zeros, zeros, Outputs(study_.arms, zeros)};
  const TimeGrid& grid = hazards_->grid;
  const PerRow<double>& time = hazards_->follow_up.time;
  Curves curves(*hazards_, worth_.cause, study_.covariates, rows);
  // By point, the mean outcome given no event before it, and then none at all.
  Doubles open(grid.points() + 1, worth_.otherwise);
  for (size_t i = 0; i < rows.size(); ++i) {
    for (size_t arm = 0; arm < study_.arms; ++arm) {
      curves.move_to(i, arm);
      for (size_t point = grid.points(); point-- > 0;) {
        open[point] = curves.mean_at(point, open[point + 1], worth_.at(grid.event_time(point)),
                                     worth_.otherwise);
      }
      out.mu[arm][i] = open[0];
      out.unseen[i] = std::max(out.unseen[i], curves.unseen());
      if (arm != static_cast<size_t>(study_.arm[rows[i]])) continue;
      const double known = is_hit(rows[i]) ? worth_.at(time[rows[i]]) : worth_.otherwise;
      out.y[i] = curves.stand_in(grid.to_censoring(rows[i]), &open[1], known);
    }
  }
  return out;
}

std::vector<SurvivalScores> CensoringModels::survival(const Rows& rows,
                                                      const Doubles& times) const {
  std::vector<SurvivalScores> out(
      times.size(), {Doubles(rows.size()), Outputs(study_.arms, Doubles(rows.size()))});
  const TimeGrid& grid = hazards_->grid;
  const PerRow<double>& time = hazards_->follow_up.time;
  Curves curves(*hazards_, worth_.cause, study_.covariates, rows);
  Doubles expected(grid.points());
  for (size_t i = 0; i < rows.size(); ++i) {
    const Exposure followed = grid.to_censoring(rows[i]);
    for (size_t arm = 0; arm < study_.arms; ++arm) {
      curves.move_to(i, arm);
      for (size_t t = 0, last = 0; t < times.size(); ++t) {
        while (last + 1 < grid.points() && grid.time(last + 1) <= times[t]) ++last;
        expected[last] = 1;
        for (size_t point = last; point > 0; --point)
          expected[point - 1] = curves.mean_at(point, expected[point], 0, 1);
        out[t].mu[arm][i] = curves.mean_at(0, expected[0], 0, 1);
        if (arm != static_cast<size_t>(study_.arm[rows[i]])) continue;
        // Censoring at or after the time is none.
        const auto before = static_cast<uint16_t>(grid.time(last) < times[t] ? last + 1 : last);
        const bool has_event = is_hit(rows[i]) && time[rows[i]] <= times[t];
        out[t].y[i] = curves.stand_in(followed.points > before ? Exposure{before, false} : followed,
                                      expected.data(), has_event ? 0 : 1);
      }
    }
  }
  return out;
}

class Censored : public Outcome {
 public:
  Censored(const FollowUp& follow_up, const Worth& worth) : follow_up_(follow_up), worth_(worth) {}

  bool is_seen(size_t row) const override { return !follow_up_.is_censored(row); }
  bool proposes_effects() const override { return true; }

  std::unique_ptr<StandIns> fit(const Study& study, const Units& units, double least_followed,
                                Seed seed) const override {
    return std::make_unique<CensoringModels>(
        study, worth_,
        std::make_shared<const Hazards>(study.covariates, follow_up_, units, least_followed, seed));
  }

  std::unique_ptr<StandIns> share(const Study& study, const StandIns& other) const override {
    const auto* models = dynamic_cast<const CensoringModels*>(&other);
    if (models == nullptr) return nullptr;
    const FollowUp& theirs = models->hazards()->follow_up;
    bool is_same = theirs.horizon == follow_up_.horizon && theirs.causes == follow_up_.causes;
    for (size_t i = 0; i < study.size() && is_same; ++i)
      is_same = theirs.time[i] == follow_up_.time[i] && theirs.status[i] == follow_up_.status[i];
    return is_same ? std::make_unique<CensoringModels>(study, worth_, models->hazards()) : nullptr;
  }

 private:
  FollowUp follow_up_;
  Worth worth_;
};

std::unique_ptr<Outcome> timed_outcome(const Record& record, size_t rows, size_t causes,
                                       const Worth& worth) {
  const FollowUp follow_up{record["time"].column<double>(rows),
                           record["status"].codes(rows, 0, causes + 1), causes,
                           record["horizon"].number()};
  bool is_sound = follow_up.horizon > 0;
  for (size_t i = 0; i < rows && is_sound; ++i) is_sound = follow_up.time[i] >= 0;
  require(is_sound, "the follow-up times are malformed");
  return std::make_unique<Censored>(follow_up, worth);
}

}  // namespace

std::unique_ptr<Outcome> censored_outcome(const Record& record, size_t rows) {
  const bool is_chance = record["estimand"].text() == "survival";
  return timed_outcome(record, rows, 1,
                       is_chance ? Worth{1, 0, 0, 1} : Worth{1, 0, 1, record["horizon"].number()});
}

std::unique_ptr<Outcome> competing_outcome(const Record& record, size_t rows) {
  const size_t causes = record["causes"].count();
  const int32_t cause = record["cause"].codes(1, 1, causes)[0];
  const bool is_chance = record["estimand"].text() == "risk";
  return timed_outcome(
      record, rows, causes,
      is_chance ? Worth{cause, 1, 0, 0} : Worth{cause, record["horizon"].number(), -1, 0});
}

}  // namespace ptcate
