#include "core/outcome/time_grid.h"

#include <cmath>

namespace ptcate {
namespace {

constexpr size_t kEventPoints = 16;

struct Bins {
  Doubles ends, medians;  // a bin ends halfway to the next
};

// About `count` bins of equally many times. A frequent time has one to itself.
Bins bins_of(Doubles times, size_t count) {
  std::sort(times.begin(), times.end());
  const auto fill = static_cast<std::ptrdiff_t>((times.size() + count - 1) / count);
  Bins bins;
  for (auto first = times.begin(); first != times.end();) {
    const auto [tied, after] =
        std::equal_range(first, times.end(), *(first + std::min(fill, times.end() - first) - 1));
    const auto last = tied > first && after - tied >= fill ? tied : after;
    bins.medians.push_back(*(first + (last - first) / 2));
    bins.ends.push_back(last == times.end() ? HUGE_VAL : (*(last - 1) + *last) / 2);
    first = last;
  }
  return bins;
}

}  // namespace

TimeGrid::TimeGrid(const FollowUp& follow_up, const Rows& rows) : follow_up_(follow_up) {
  Doubles events;
  Doubles censorings;
  for (const uint32_t row : rows) {
    if (follow_up.has_event(row)) events.push_back(follow_up.time[row]);
    if (follow_up.is_censored(row)) censorings.push_back(follow_up.time[row]);
  }
  // More rows could show a finer bias.
  const auto wanted = static_cast<size_t>(std::sqrt(static_cast<double>(rows.size())) / 2);
  Bins bins = bins_of(std::move(censorings), std::clamp<size_t>(wanted, 32, 96));
  bin_ends_ = std::move(bins.ends);
  bin_medians_ = std::move(bins.medians);
  times_ = bins_of(events, kEventPoints).medians;
  times_.insert(times_.end(), bin_medians_.begin(), bin_medians_.end());
  times_.insert(times_.end(), {0, follow_up.horizon});
  std::sort(times_.begin(), times_.end());
  times_.erase(std::unique(times_.begin(), times_.end()), times_.end());

  event_times_ = times_;
  Doubles counts(points());
  for (const double time : events) {
    const size_t point = point_at(time);
    event_times_[point] += (time - event_times_[point]) / ++counts[point];
  }
}

size_t TimeGrid::point_at(double time) const {
  return std::lower_bound(times_.begin(), times_.end() - 1, time) - times_.begin();
}

size_t TimeGrid::points_reached(size_t row) const {
  double time = follow_up_.time[row];
  if (follow_up_.is_censored(row)) {
    // A row that the grid has not seen may be the only one censored.
    const size_t bin =
        std::lower_bound(bin_ends_.begin(), bin_ends_.end(), time) - bin_ends_.begin();
    time = bin_medians_.empty() ? *(std::upper_bound(times_.begin(), times_.end(), time) - 1)
                                : bin_medians_[bin];
  }
  return point_at(time) + 1;
}

Exposure TimeGrid::to_event(size_t row, int32_t cause) const {
  const bool is_hit = follow_up_.has_event(row) && follow_up_.status[row] == cause;
  const bool is_taken = follow_up_.has_event(row) && !is_hit;
  return {static_cast<uint16_t>(points_reached(row) - (is_taken ? 1 : 0)), is_hit};
}

Exposure TimeGrid::to_censoring(size_t row) const {
  const bool is_censored = follow_up_.is_censored(row);
  return {static_cast<uint16_t>(points_reached(row) - (is_censored ? 0 : 1)), is_censored};
}

}  // namespace ptcate
