// Follow-up times on a short grid, so that no work grows with the number of distinct times.
//
// At each point come first the events since the point before, and then the censoring. Censoring
// times are moved to the median of their bin, which is unbiased to first order, and not at all
// where they take few values. Events keep their own times.
#pragma once

#include "core/learn/hazard/hazard.h"

namespace ptcate {

struct FollowUp {
  PerRow<double> time;
  PerRow<int32_t> status;  // 1 for an event, 0 for censoring
  double horizon = 0;
  bool is_chance = false;  // the outcome is having no event by the horizon, not the time until one

  bool has_event(size_t row) const { return status[row] == 1 && time[row] <= horizon; }
  bool is_censored(size_t row) const { return status[row] == 0 && time[row] < horizon; }
  // The outcome of an event at this time, and of none by the horizon.
  double worth(double event_time) const { return is_chance ? 0 : event_time; }
  double full_worth() const { return is_chance ? 1 : horizon; }
};

class TimeGrid {
 public:
  TimeGrid(const FollowUp& follow_up, const Rows& rows);

  // The last is the horizon.
  size_t points() const { return times_.size(); }
  double time(size_t point) const { return times_[point]; }
  // The mean time of the events that count at this point.
  double event_time(size_t point) const { return event_times_[point]; }

  Exposure to_event(size_t row) const;
  Exposure to_censoring(size_t row) const;

 private:
  size_t point_at(double time) const;

  const FollowUp& follow_up_;
  Doubles times_, event_times_;
  Doubles bin_ends_, bin_medians_;  // of the censoring times
};

}  // namespace ptcate
