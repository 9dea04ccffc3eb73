#include "core/learn/additive.h"

#include <map>

#include "core/learn/moments.h"
#include "core/learn/screening.h"
#include "core/learn/shrinkage.h"

namespace ptcate {
namespace {

constexpr size_t kMostLines = 600;
constexpr size_t kMostCurves = 48;
constexpr size_t kKnots = 5;
// Levels of a factor with more than this many learn their own prior, like a random effect.
constexpr size_t kManyLevels = 12;

enum Family : uint8_t { kConstant, kLine, kCurve, kLevels };

// The terms, and their groups in one channel. Coordinate 0 is the constant and j + 1 is term j.
struct Dictionary {
  Terms terms;
  std::vector<Group> groups{{0, 1, kConstant, 1, true, {}}};
  size_t families = kLevels;
  // For each coordinate of a curve, that of its line; else 0.
  std::vector<size_t> line_of{0};

  void add(const Terms& members, size_t family, size_t line) {
    groups.push_back({terms.size() + 1, members.size(), family, 1, false, {}});
    terms.insert(terms.end(), members.begin(), members.end());
    line_of.insert(line_of.end(), members.size(), line);
  }
};

Dictionary dictionary_for(const Sample& sample, const Profile& profile) {
  const Terms lines = screen_terms(sample, plain_terms(profile, Shape::kClipped), kMostLines);
  Terms bendable;
  std::copy_if(lines.begin(), lines.end(), std::back_inserter(bendable), [&](const Term& term) {
    return term[0].shape == Shape::kClipped && profile[term[0].column].bins() > 2;
  });
  bendable = screen_terms(sample, bendable, kMostCurves);

  Dictionary dictionary;
  std::map<uint32_t, size_t> own_family;
  for (const Term& line : lines) {
    const uint32_t column = line[0].column;
    const bool has_many = line[0].shape == Shape::kLevel && profile[column].bins() > kManyLevels;
    if (has_many && own_family.emplace(column, dictionary.families).second) ++dictionary.families;
    dictionary.add({line}, has_many ? own_family[column] : size_t{kLine}, 0);
    if (std::find(bendable.begin(), bendable.end(), line) == bendable.end()) continue;
    Terms curve;
    for (const float knot : profile[column].knots(kKnots))
      curve.push_back({{column, Shape::kRise, knot}});
    if (curve.empty()) continue;
    dictionary.add(curve, kCurve, dictionary.terms.size());
    const size_t last = dictionary.groups.size() - 1;
    dictionary.groups[last].relatives.push_back(last - 1);
    dictionary.groups[last - 1].relatives.push_back(last);
  }
  return dictionary;
}

// Subtracts from coordinate `from` its projection on `onto`, which speeds and sharpens the updates.
struct Orthogonalisation {
  size_t from, onto;
  double amount;
};

Orthogonalisation orthogonalise(NormalEquations& equations, size_t from, size_t onto) {
  Square& gram = equations.gram;
  const double amount = gram[onto][onto] > 1e-3 ? gram[from][onto] / gram[onto][onto] : 0;
  kernels().add_scaled_double(gram[onto], -amount, gram.size(), gram[from]);
  gram[from][from] -= amount * gram[from][onto];
  for (size_t a = 0; a < gram.size(); ++a) gram[a][from] = gram[from][a];
  equations.right[from] -= amount * equations.right[onto];
  return {from, onto, amount};
}

NormalEquations equations_for(const Sample& sample, const Terms& terms,
                              const std::vector<Channel>& channels) {
  const ArmProducts products = cross_products_by_arm(sample, terms);
  const size_t size = terms.size() + 1;
  const Channel both{1, 1};
  NormalEquations equations{Square(size * channels.size()),
                            {},
                            product_in(products, size, both, size, both),
                            static_cast<double>(sample.size())};
  for (const Channel& channel : channels) {
    for (size_t a = 0; a < size; ++a) {
      double* row = equations.gram[equations.right.size()];
      for (const Channel& other : channels) {
        for (size_t b = 0; b < size; ++b) *row++ = product_in(products, a, channel, b, other);
      }
      equations.right.push_back(product_in(products, a, channel, size, both));
    }
  }
  return equations;
}

// The design effect of weights, clusters and unequal variances on a score in this channel.
double noise_factor(const Sample& sample, const Channel& channel) {
  const auto arm_of = [&](size_t i) { return sample.has_arms() ? sample.arm[i] : 0; };
  std::array<double, 2> sum{};
  std::array<double, 2> total{};
  for (size_t i = 0; i < sample.size(); ++i) {
    sum[arm_of(i)] += sample.weight[i] * sample.y[i];
    total[arm_of(i)] += sample.weight[i];
  }
  Doubles scores(sample.size());
  double variance = 0;
  for (size_t i = 0; i < sample.size(); ++i) {
    const double residual = sample.y[i] - sum[arm_of(i)] / total[arm_of(i)];
    scores[i] = sample.weight[i] * channel[arm_of(i)] * residual;
    variance += sample.weight[i] * square(residual) / static_cast<double>(sample.size());
  }
  const double expected =
      variance * (square(channel[0]) * total[0] + square(channel[1]) * total[1]);
  return std::max(1.0, sum_of_squared_totals(scores, sample.cluster) / (expected + 1e-30));
}

std::vector<Group> groups_in(const Sample& sample, const Dictionary& dictionary,
                             const std::vector<Channel>& channels, double strictness) {
  std::vector<Group> groups;
  const size_t count = dictionary.groups.size();
  for (size_t c = 0; c < channels.size(); ++c) {
    const double factor = strictness * noise_factor(sample, channels[c]);
    for (size_t g = 0; g < count; ++g) {
      Group group = dictionary.groups[g];
      group.first += c * (dictionary.terms.size() + 1);
      group.family += c * dictionary.families;
      group.noise_factor = factor;
      for (size_t& relative : group.relatives) relative += c * count;
      // What predicts the outcome is likelier to modify the effect.
      if (c > 0) group.relatives.push_back(g);
      groups.push_back(std::move(group));
    }
  }
  return groups;
}

}  // namespace

Model fit_additive(const Sample& sample, const Profile& profile, double strictness) {
  const Dictionary dictionary = dictionary_for(sample, profile);
  std::vector<Channel> channels = channels_of(sample);
  channels.resize(std::min<size_t>(channels.size(), 2));
  NormalEquations equations = equations_for(sample, dictionary.terms, channels);

  const size_t size = dictionary.terms.size() + 1;
  std::vector<Orthogonalisation> steps;
  for (size_t at = 0; at < equations.right.size(); ++at) {
    const size_t constant = at / size * size;
    if (at > 0) steps.push_back(orthogonalise(equations, at, 0));
    if (at > constant && constant > 0) steps.push_back(orthogonalise(equations, at, constant));
    const size_t line = dictionary.line_of[at - constant];
    if (line > 0) steps.push_back(orthogonalise(equations, at, constant + line));
  }
  Doubles beta = shrink(equations, groups_in(sample, dictionary, channels, strictness),
                        Doubles(equations.right.size()));
  for (auto step = steps.rbegin(); step != steps.rend(); ++step)
    beta[step->onto] -= step->amount * beta[step->from];

  std::array<Doubles, 2> by_arm{Doubles(size), Doubles(size)};
  for (size_t at = 0; at < beta.size(); ++at) {
    for (const size_t arm : {0, 1}) by_arm[arm][at % size] += channels[at / size][arm] * beta[at];
  }
  return expansion_model(sample, dictionary.terms, by_arm);
}

}  // namespace ptcate
