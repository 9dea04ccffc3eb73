# Designs that strain an interval's assumptions, each with what should hold in 95% of repetitions.

strain_rows <- function(n, chance = function(d) 0.5, effect = function(d) 0.5 + 0.5 * d$b) {
  d <- data.frame(a = rnorm(n), b = rnorm(n), c = runif(n, -1, 1))
  d$chance <- chance(d)
  d$w <- rbinom(n, 1, d$chance)
  d$tau <- effect(d)
  d$y <- d$a + d$a^2 / 2 + sin(2 * d$c) + d$w * d$tau + rnorm(n)
  d
}

# One split, where the design is about an average effect and not the verdict.
strain_fit <- function(data, ..., repeats = 1) {
  ptcate(y ~ a + b + c, data, "w", ..., threads = 1, control = ptcate_control(repeats = repeats))
}

is_flagged <- function(expr) {
  inherits(tryCatch(expr, ptcate_warning = identity), "ptcate_warning")
}

clustered_rows <- function(sizes, is_by_cluster) {
  site <- rep(seq_along(sizes), sizes)
  arm <- sample(rep_len(0:1, length(sizes)))
  d <- strain_rows(
    length(site), function(d) if (is_by_cluster) arm[site] else 0.5,
    function(d) 0.5 + rnorm(length(sizes), sd = 0.7)[site]
  )
  cbind(transform(d, y = d$y + rnorm(length(sizes), sd = 0.5)[site]), site)
}

covers_with_clusters <- function(sizes, is_by_cluster = FALSE) {
  fit <- strain_fit(clustered_rows(sizes, is_by_cluster), clusters = "site", propensity = 0.5)
  c(covers = covers(average_effect(fit), 0.5), flagged = is_flagged(average_effect(fit)))
}

# The treated all have a high `a`, where some controls are too. The effect is 0.5 among them.
enrolled_rows <- function() {
  strain_rows(
    2000, function(d) (d$a > 0.3) * plogis(d$a - 1), function(d) 0.5 + 0.5 * d$b - 2 * pmax(-d$a, 0)
  )
}

covers_on_new_rows <- function(fit, rows, ...) {
  values <- function() policy_value(fit, rows, ...)
  everyone <- values()
  everyone$selected <- everyone$rule == "all"
  c(covers = covers_gain(everyone, 0.5), flagged = is_flagged(values()))
}

strain_designs <- list(
  "no overlap: on the treated" = function() {
    fit <- strain_fit(enrolled_rows())
    c(covers(average_effect(fit, "treated"), 0.5), is_flagged(average_effect(fit, "treated")))
  },
  "no overlap: in the overlap" = function() {
    fit <- strain_fit(enrolled_rows())
    c(covers(average_effect(fit, "overlap"), 0.5), is_flagged(average_effect(fit, "overlap")))
  },
  "no overlap: all rows" = function() {
    fit <- strain_fit(enrolled_rows())
    c(covers(average_effect(fit), 0.5 - 2 * dnorm(0)), is_flagged(average_effect(fit)))
  },
  # The outcome bends along the direction that selects, whose log odds have a deviation of 3.5.
  "steep selection: in the overlap" = function() {
    rows <- strain_rows(2000, function(d) plogis(2.5 * (d$a + d$b)), function(d) 0.5)
    fit <- strain_fit(transform(rows, y = rows$y + 2 * tanh(rows$a + rows$b)))
    c(covers(average_effect(fit, "overlap"), 0.5), is_flagged(average_effect(fit, "overlap")))
  },
  "thin overlap" = function() {
    fit <- strain_fit(strain_rows(2000, function(d) plogis(1.5 * d$a)))
    c(covers(average_effect(fit), 0.5), is_flagged(average_effect(fit)))
  },
  "known propensity of 0.5%" = function() {
    rows <- strain_rows(4000, function(d) ifelse(d$c > 0.2, 0.005, 0.5), function(d) 0.5 + d$c)
    fit <- strain_fit(rows, propensity = "chance")
    c(covers(average_effect(fit), 0.5), is_flagged(average_effect(fit)))
  },
  "new rows, assigned alike" = function() {
    covers_on_new_rows(strain_fit(strain_rows(300)), strain_rows(3000))
  },
  "new rows, assigned otherwise" = function() {
    later <- strain_rows(3000, function(d) plogis(2 * cos(2 * d$b) - 0.5))
    later$y <- later$y + cos(2 * later$b)
    covers_on_new_rows(strain_fit(strain_rows(300), propensity = 0.5), later)
  },
  "new rows in clusters" = function() {
    first <- clustered_rows(rep(15, 40), TRUE)
    fit <- strain_fit(first, clusters = first$site, propensity = 0.5)
    covers_on_new_rows(fit, clustered_rows(rep(15, 40), TRUE), clusters = "site")
  },
  "clusters of very unequal size" = function() covers_with_clusters(round(400 / (1:40)^1.2)),
  "12 clusters, randomised whole" = function() covers_with_clusters(rep(c(30, 70), 6), TRUE),
  "10 clusters, randomised within" = function() covers_with_clusters(rep(60, 10)),
  "own nuisances: the test holds" = function() {
    d <- strain_rows(600, effect = function(d) 0)
    fold <- sample(rep_len(1:10, 600))
    cell <- interaction(cut(d$a, 6), cut(d$c, 5))
    cell_means <- function(arm) {
      unsplit(lapply(1:10, function(k) {
        known <- fold != k & d$w == arm
        means <- tapply(d$y[known], cell[known], mean, default = mean(d$y[known]))
        as.vector(means)[cell[fold == k]]
      }), fold)
    }
    fit <- strain_fit(
      d, nuisances = data.frame(mu0 = cell_means(0), mu1 = cell_means(1), propensity = 0.5)
    )
    c(attr(calibration(fit), "test")$p_value > 0.05, is_flagged(calibration(fit)))
  }
)

strain <- function() {
  rates <- sapply(
    strain_designs, function(design) unname(rates_of(repetitions, function(seed) design()))
  )
  show_table(
    paste("Under strain,", repetitions, "repetitions"),
    data.frame(design = colnames(rates), covers = rates[1, ], warns = rates[2, ])
  )
}

# Trials in which targeting is just about shown to pay.
seeds <- function() {
  rates <- sapply(list(1, "auto"), function(repeats) {
    rates_of(repetitions / 2, function(seed) {
      d <- strain_rows(800, effect = function(d) 0.1 + 0.7 * d$c)
      fits <- lapply(1:2, function(seed) strain_fit(d, seed = seed, repeats = repeats))
      fits[[3]] <- strain_fit(d[sample(800), ], seed = 2, repeats = repeats)
      verdicts <- vapply(fits, function(fit) summary(fit)$verdict, "")
      c(
        other_seed = verdicts[1] != verdicts[2], other_order = verdicts[1] != verdicts[3],
        beats = mean(verdicts == "beats"), splits = fits[[1]]$counts$splits
      )
    })
  })
  show_table(
    paste("How often the verdict changes,", repetitions / 2, "repetitions"),
    data.frame(repeats = c("1", "auto"), t(rates))
  )
}
