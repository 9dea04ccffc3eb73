# Rules under limits, beside the best rule that keeps them. From the root, with ptcate installed:
#   Rscript inst/bench/limits.R [part ...]

here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
source(file.path(here, "common.R"))
need_packages()

training_rows <- 10000

# Treatment is confounded. `chance` is that of the group "a", given the covariates.
draw_people <- function(n, seed) {
  withr::local_seed(seed)
  x <- data.frame(x1 = rnorm(n), x2 = rnorm(n), x3 = rnorm(n), x4 = runif(n), flag = runif(n) < 0.5)
  x$chance <- plogis(1.5 * x$x1 - 0.5)
  x$group <- ifelse(runif(n) < x$chance, "a", "b")
  x$w <- rbinom(n, 1, plogis(0.4 * x$x3))
  x$tau <- 0.5 + 0.6 * x$x1 + 0.8 * tanh(x$x2) + 0.4 * x$flag
  x$eta <- 0.04 + 0.2 * plogis(2 * (x$x2 - x$x3))
  x$y <- x$x3 + x$x4 + x$w * x$tau + rnorm(n)
  x$harm <- rbinom(n, 1, 0.05 + 0.1 * x$x4 + x$w * x$eta)
  x
}

fresh <- draw_people(100000, 0)
covariates <- y ~ x1 + x2 + x3 + x4 + flag
gap_of <- function(chance) chance / mean(chance) - (1 - chance) / mean(1 - chance)
loads <- cbind(
  share = 1, gap = gap_of(fresh$chance), seen_gap = gap_of(fresh$group == "a"), harm = fresh$eta
)

# The least value of the dual, one multiplier at a time, is the best rule's gain.
best_gain <- function(bounds, net = fresh$tau) {
  if (length(bounds) == 0) {
    return(mean(pmax(net, 0)))
  }
  dual <- function(toll) {
    toll * bounds[[1]] + best_gain(bounds[-1], net - toll * loads[, names(bounds)[1]])
  }
  optimize(dual, c(0, 20), tol = 1e-3)$objective
}

design <- function(bounds, ..., formula = covariates, net = fresh$tau) {
  list(bounds = bounds, arguments = list(formula, ...), best = best_gain(bounds, net))
}

limit_designs <- function() {
  gap <- limit_disparity(~group, 0.1)
  harm <- limit_outcome("harm", at_most = 0.05)
  list(
    share = design(c(share = 0.3), limits = limit_share(1, at_most = 0.3)),
    `budget, all rows tie` = design(
      c(share = 0.3),
      budget = 0.3, formula = y ~ flag + x3, modifiers = ~flag, net = ave(fresh$tau, fresh$flag)
    ),
    `budget and gap, group unread` = design(c(share = 0.3, gap = 0.1), budget = 0.3, limits = gap),
    `gap, group read` = design(
      c(seen_gap = 0.1),
      limits = gap, formula = update(covariates, ~ . + group)
    ),
    harm = design(c(harm = 0.05), limits = harm),
    `harm and gap` = design(c(harm = 0.05, gap = 0.1), limits = list(harm, gap))
  )
}

fit_design <- function(design, data, seed, ...) {
  do.call(ptcate, c(design$arguments[1], list(data, "w"), design$arguments[-1], list(
    seed = seed, threads = threads, control = ptcate_control(repeats = 1), ...
  )))
}

one_draw <- function(seed, design, ...) {
  fit <- fit_design(design, draw_people(training_rows, seed), seed, ...)
  treated <- predict(fit, fresh, "decision") == "1"
  truth <- colMeans(treated * loads[, names(design$bounds), drop = FALSE])
  reported <- summary(fit)$limits
  data.frame(
    limit = names(truth), excess = truth - design$bounds, bound = design$bounds,
    covers = reported$conf_low <= truth & truth <= reported$conf_high,
    gain = mean(treated * fresh$tau) / design$best
  )
}

kept <- function(class, draws) {
  designs <- limit_designs()
  rows <- lapply(names(designs), function(name) {
    runs <- do.call(rbind, lapply(seq_len(draws), one_draw, designs[[name]], effect_model = class))
    do.call(rbind, lapply(split(runs, runs$limit), function(own) {
      slack <- c(share = 0.015, gap = 0.03, seen_gap = 0.03, harm = own$bound[1] / 10)
      data.frame(
        design = name, limit = own$limit[1], `mean excess` = mean(own$excess),
        `largest excess` = max(own$excess), kept = mean(own$excess <= slack[[own$limit[1]]]),
        coverage = mean(own$covers), `of best gain` = mean(own$gain), check.names = FALSE
      )
    }))
  })
  show_table(paste("Limits on fresh rows:", class, "in", draws, "draws"), do.call(rbind, rows), 4)
}

speed <- function() {
  both <- list(limit_outcome("harm", at_most = 0.05), limit_disparity(~group, 0.1))
  seconds <- rowSums(vapply(1:5, function(seed) {
    data <- draw_people(training_rows, seed)
    fit_with <- function(...) ptcate(covariates, data, "w", ..., seed = seed, threads = threads)
    c(timed(fit_with())$seconds, timed(fit_with(limits = both))$seconds)
  }, numeric(2))) / 5
  show_table("Seconds per fit", data.frame(
    plain = seconds[1], `harm and gap` = seconds[2], ratio = seconds[2] / seconds[1],
    check.names = FALSE
  ), 2)
}

# On 2,000 rows: the intervals for a further outcome, and for a group of the audit.
coverage <- function() {
  people <- fresh[1:20000, ]
  is_a <- people$group == "a"
  rates <- rates_of(repetitions, function(seed) {
    fit <- ptcate(
      covariates, draw_people(2000, seed), "w",
      also = ~harm, cost = 0.7, gamma = 0, threads = 1, control = ptcate_control(repeats = 1)
    )
    treated <- predict(fit, people, "decision") == "1"
    audit <- policy_value(fit, by = ~group)
    c(
      `average harm` = covers(average_effect(fit, outcome = "harm"), mean(fresh$eta)),
      `rule's harm` = covers_gain(policy_value(fit, outcome = "harm"), mean(treated * people$eta)),
      `group's gain` = covers_gain(
        audit[audit$group == "a", ], mean((treated * (people$tau - 0.7))[is_a])
      )
    )
  })
  show_table(paste("Coverage,", repetitions, "repetitions"), as.data.frame(t(rates)))
}

short_rules <- function() lapply(c("linear", "tree", "points"), kept, draws = repetitions / 80)

run_parts(list(
  kept = function() kept("mlp", repetitions / 8), short = short_rules, coverage = coverage,
  speed = speed
))
