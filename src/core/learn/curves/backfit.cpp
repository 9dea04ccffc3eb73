#include "core/learn/curves/backfit.h"

#include <array>
#include <cmath>

#include "core/base/jobs.h"

namespace ptcate {
namespace {

constexpr auto kKinds = static_cast<size_t>(ModifierKind::kCount);
// Before the data: about how many modifiers of each kind matter, and at most what share of them.
constexpr std::array<double, kKinds> kExpectedOfKind{1, 2, 0.5, 0.5, 1.5, 1};
constexpr double kMostExpectedShare = 0.4;
// A term that a search found stands for the thousand or so that it was picked from.
constexpr double kSearchedChance = 1e-3;

double dot(const Doubles& left, const double* right) {
  return std::inner_product(left.begin(), left.end(), right, 0.0);
}

Doubles product(const Square& matrix, const Doubles& vector) {
  Doubles out(vector.size());
  for (size_t a = 0; a < out.size(); ++a) out[a] = dot(vector, matrix[a]);
  return out;
}

void add_curve(const Doubles& curve, double factor, double* out) {
  kernels().add_scaled_double(curve.data(), factor, curve.size(), out);
}

Floats multiplied(Floats values, const Floats& factors) {
  kernels().multiply(factors.data(), values.size(), values.data());
  return values;
}

}  // namespace

Backfit::Backfit(const Units& units, const std::vector<Floats>& exposures, const Doubles& positions)
    : units_(units), weight_(units.weight), trend_(exposures[0].size()) {
  weight_.resize(trend_.size());
  for (size_t knot = 0; knot < exposures.size(); ++knot) {
    exposures_.push_back(exposures[knot].data());
    kernels().add_scaled(exposures_[knot], static_cast<float>(positions[knot]), trend_.size(),
                         trend_.data());
  }
}

void Backfit::add(Modifier modifier) {
  const size_t knots = exposures_.size();
  Part part{std::move(modifier), Square(knots), {}, Doubles(knots), 0, {}};
  const Floats leverage =
      multiplied(multiplied(weight_, part.modifier.values), part.modifier.values);
  for (size_t a = 0; a < knots; ++a) {
    Floats left = leverage;
    kernels().multiply(exposures_[a], left.size(), left.data());
    kernels().inner_products(left.data(), exposures_.data(), a + 1, left.size(), part.gram[a]);
    for (size_t b = 0; b < a; ++b) part.gram[b][a] = part.gram[a][b];
  }
  parts_.push_back(std::move(part));
}

// Those that are there already keep their places.
void Backfit::set_priors(std::vector<CurvePrior> priors) {
  priors_ = std::move(priors);
  prior_chances_.assign(priors_.size(), 1 / static_cast<double>(priors_.size()));
}

void Backfit::set_residuals(const Doubles& residuals) {
  residuals_.assign(residuals.begin(), residuals.end());
  residuals_.resize(weight_.size());
}

void Backfit::clear() {
  for (size_t at = 1; at < parts_.size(); ++at) move_curve(parts_[at], Doubles(exposures_.size()));
}

void Backfit::restart() {
  prepare();
  learn_chances();
  clear();
  std::vector<Part*> waiting;
  for (size_t at = 1; at < parts_.size(); ++at) waiting.push_back(&parts_[at]);
  while (!waiting.empty()) {
    std::vector<std::pair<double, Part*>> ranked;
    ranked.reserve(waiting.size());
    for (Part* part : waiting) ranked.emplace_back(posterior(*part).log_odds, part);
    std::stable_sort(ranked.begin(), ranked.end(),
                     [](const auto& a, const auto& b) { return a.first > b.first; });
    update(*ranked[0].second);
    waiting.clear();
    for (size_t at = 1; at < ranked.size() && ranked[at].first > 0; ++at)
      waiting.push_back(ranked[at].second);
  }
}

double Backfit::noise_of(const Modifier& modifier) const {
  Doubles scores(units_.size());
  double information = 1e-30;
  for (size_t i = 0; i < scores.size(); ++i) {
    const double exposure = modifier.values[i] * trend_[i];
    scores[i] = weight_[i] * exposure * residuals_[i];
    information += weight_[i] * square(exposure);
  }
  return sum_of_squared_totals(scores, units_.cluster) / information;
}

Backfit::Posterior Backfit::posterior(const Part& part) const {
  const Floats left = multiplied(multiplied(weight_, part.modifier.values), residuals_);
  Doubles sums(exposures_.size());
  kernels().inner_products(left.data(), exposures_.data(), sums.size(), left.size(), sums.data());
  add_curve(product(part.gram, part.curve), 1, sums.data());

  const double chance = kind_chances_[static_cast<size_t>(part.modifier.kind)];
  const double absent = std::log1p(-chance);
  double top = absent;
  Posterior out{Outputs(priors_.size()), Outputs(priors_.size())};
  for (size_t p = 0; p < priors_.size(); ++p) {
    const Axes& axes = part.axes[p];
    // The mean curve need not look like the modifiers'.
    const bool is_mean = part.modifier.kind == ModifierKind::kConstant;
    const double before =
        chance * (is_mean ? 1 : prior_chances_[p]) / static_cast<double>(variances_.size());
    for (const Doubles& curve : axes.curves) out.evidence[p].push_back(dot(curve, sums.data()));
    for (const double variance : variances_) {
      double fit = 0;
      double volume = 1;
      for (size_t m = 0; m < axes.curves.size(); ++m) {
        fit += square(out.evidence[p][m]) / (axes.information[m] + part.noise / variance);
        volume *= 1 + variance * axes.information[m] / part.noise;
      }
      out.chances[p].push_back(fit / part.noise / 2 + std::log(before / std::sqrt(volume)));
      top = std::max(top, out.chances[p].back());
    }
  }
  double total = 0;
  for (Doubles& sizes : out.chances) {
    for (double& value : sizes) total += value = std::exp(value - top);
  }
  out.log_odds = top + std::log(total) - absent;
  total += std::exp(absent - top);
  for (Doubles& sizes : out.chances) {
    for (double& value : sizes) value /= total;
  }
  return out;
}

void Backfit::turn_priors(Part& part) const {
  while (part.axes.size() < priors_.size()) {
    const CurvePrior& prior = priors_[part.axes.size()];
    Axes& axes = part.axes.emplace_back();
    if (prior.empty()) continue;
    Square information(prior.size());
    for (size_t a = 0; a < prior.size(); ++a) {
      const Doubles pushed = product(part.gram, prior[a]);
      for (size_t b = 0; b < prior.size(); ++b) information[a][b] = dot(prior[b], pushed.data());
    }
    const Spectrum spectrum = spectrum_of(information);
    for (size_t m = 0; m < prior.size(); ++m) {
      axes.information.push_back(std::max(spectrum.values[m], 0.0));
      Doubles& curve = axes.curves.emplace_back(exposures_.size());
      for (size_t a = 0; a < prior.size(); ++a)
        add_curve(prior[a], spectrum.vectors[m][a], curve.data());
    }
  }
}

void Backfit::update(Part& part) {
  check_interrupt();
  const Posterior known = posterior(part);
  Doubles curve(exposures_.size());
  part.chances.assign(priors_.size(), 0);
  for (size_t p = 0; p < priors_.size(); ++p) {
    const Axes& axes = part.axes[p];
    for (size_t m = 0; m < axes.curves.size(); ++m) {
      double share = 0;
      for (size_t s = 0; s < variances_.size(); ++s)
        share += known.chances[p][s] / (axes.information[m] + part.noise / variances_[s]);
      add_curve(axes.curves[m], share * known.evidence[p][m], curve.data());
    }
    part.chances[p] = std::accumulate(known.chances[p].begin(), known.chances[p].end(), 0.0);
  }
  move_curve(part, std::move(curve));
}

void Backfit::move_curve(Part& part, Doubles curve) {
  Floats change(residuals_.size());
  for (size_t knot = 0; knot < curve.size(); ++knot) {
    kernels().add_scaled(exposures_[knot], static_cast<float>(curve[knot] - part.curve[knot]),
                         change.size(), change.data());
  }
  change = multiplied(std::move(change), part.modifier.values);
  kernels().add_scaled(change.data(), -1, change.size(), residuals_.data());
  part.curve = std::move(curve);
}

// A curve counts as evidence for its kind and its prior once it has been updated.
void Backfit::learn_chances() {
  std::array<double, kKinds> members{};
  std::array<double, kKinds> judged{};
  std::array<double, kKinds> present{};
  Doubles counts(priors_.size(), 0.5);
  for (const Part& part : parts_) {
    const auto kind = static_cast<size_t>(part.modifier.kind);
    ++members[kind];
    judged[kind] += part.chances.empty() ? 0 : 1;
    for (size_t p = 0; p < part.chances.size(); ++p) {
      present[kind] += part.chances[p];
      if (part.modifier.kind != ModifierKind::kConstant) counts[p] += part.chances[p];
    }
  }
  const double total = std::accumulate(counts.begin(), counts.end(), 0.0);
  for (size_t p = 0; p < counts.size(); ++p) prior_chances_[p] = counts[p] / total;
  kind_chances_.assign(kKinds, 0.99);
  for (size_t kind = 1; kind < kKinds; ++kind) {
    const double expected = std::min(kExpectedOfKind[kind] / members[kind], kMostExpectedShare);
    kind_chances_[kind] = (present[kind] + 1) / (judged[kind] + 1 / expected);
  }
  kind_chances_[static_cast<size_t>(ModifierKind::kSearched)] = kSearchedChance;
}

// The outcome has variance 1, so the sizes run from a few standard errors up to about that.
void Backfit::prepare() {
  const double usual = std::max(noise_of(parts_[0].modifier), 1e-6);
  for (Part& part : parts_) {
    part.noise = std::max(noise_of(part.modifier), usual);
    turn_priors(part);
  }
  variances_ = {8 * usual / static_cast<double>(units_.size())};
  while (variances_.back() < 0.25) variances_.push_back(4 * variances_.back());
}

void Backfit::sweep(size_t times) {
  prepare();
  for (size_t round = 0; round < times; ++round) {
    learn_chances();
    for (Part& part : parts_) update(part);
  }
}

Square Backfit::covariance(size_t at) const {
  const Part& part = parts_[at];
  const Posterior known = posterior(part);
  Square covariance(exposures_.size());
  const auto add_outer = [&](const Doubles& curve, double factor) {
    for (size_t a = 0; a < curve.size(); ++a) add_curve(curve, factor * curve[a], covariance[a]);
  };
  Doubles mean(exposures_.size());
  for (size_t p = 0; p < priors_.size(); ++p) {
    const Axes& axes = part.axes[p];
    for (size_t s = 0; s < variances_.size(); ++s) {
      const double chance = known.chances[p][s];
      Doubles own(mean.size());
      for (size_t m = 0; m < axes.curves.size(); ++m) {
        const double precision = axes.information[m] + part.noise / variances_[s];
        add_curve(axes.curves[m], known.evidence[p][m] / precision, own.data());
        add_outer(axes.curves[m], chance * part.noise / precision);
      }
      add_outer(own, chance);
      add_curve(own, chance, mean.data());
    }
  }
  add_outer(mean, -1);
  return covariance;
}

}  // namespace ptcate
