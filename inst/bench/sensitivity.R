# Bounds under a hidden confounder of known strength. From the root:
#   Rscript inst/bench/sensitivity.R [part ...]

here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
source(file.path(here, "common.R"))
need_packages("survival")

draw_covariates <- function(n) {
  data.frame(x1 = runif(n, -1, 1), x2 = runif(n, -1, 1), x3 = runif(n, -1, 1))
}

# The confounder `u` is -1 or 1. A design gives the `chance` of treatment, and the `mean` and
# `variance` of the outcome under arm `a`.
plain_design <- function(chance, shift) {
  list(
    chance = chance, variance = function(x, u, a) 1, cost = 0.5,
    mean = function(x, u, a) x$x2 + a * (0.5 + x$x1) + shift(x, u, a)
  )
}

# At its worst, a confounder moves the outcome in proportion to how it moves the weights. This one
# does so `where` it acts, and inflates the effect.
worst_design <- function(where) {
  chance <- function(x, u) 0.5 + 0.15 * x$x2 + 0.15 * u * where(x)
  plain_design(chance, function(x, u, a) {
    weight <- function(e) a / e - (1 - a) / (1 - e)
    -0.35 * (weight(chance(x, u)) - weight(chance(x, 0)))
  })
}

ordinary_design <- plain_design(
  function(x, u) plogis(0.6 * x$x2 + 0.6 * u), function(x, u, a) 0.25 * u * (1 + a * x$x3)
)

survival_design <- local({
  mean <- function(x, u, a) 0.5 + 0.1 * x$x2 + a * (0.05 + 0.2 * x$x1) + 0.12 * u
  list(
    chance = function(x, u) 0.5 + 0.15 * x$x2 + 0.15 * u, mean = mean, cost = 0.05,
    variance = function(x, u, a) mean(x, u, a) * (1 - mean(x, u, a))
  )
})

steps <- function(count) (2 * seq_len(count) - 1) / count - 1
population <- expand.grid(x1 = steps(40), x2 = steps(10), x3 = steps(6))

# The true value of the sum that weights the treatment by `lead` and the control by `-lead`, and the
# confounder's strength for it.
truth_of <- function(design, lead) {
  x <- population
  sums <- c(value = 0, noise = 0, explained = 0, long = 0, short = 0)
  for (a in 0:1) {
    chances <- sapply(c(-1, 1), design$chance, x = x)
    if (a == 0) chances <- 1 - chances
    means <- sapply(c(-1, 1), design$mean, x = x, a = a)
    noise <- sapply(c(-1, 1), function(u) design$variance(x, u, a) + numeric(nrow(x)))
    short <- rowSums(chances * means) / rowSums(chances)
    sums <- sums + c(
      mean((2 * a - 1) * lead * means), mean(chances * noise), mean(chances * (means - short)^2),
      mean(lead^2 / chances), mean(lead^2 / rowMeans(chances))
    )
  }
  sums <- as.list(sums)
  list(value = sums$value, strength = c(
    outcome = sums$explained / (sums$explained + sums$noise),
    treatment = max(0, 1 - sums$short / sums$long, na.rm = TRUE)
  ))
}

draw_study <- function(design, n = 1500) {
  data <- draw_covariates(n)
  u <- sample(c(-1, 1), n, TRUE)
  data$w <- rbinom(n, 1, design$chance(data, u))
  data$mean <- design$mean(data, u, data$w)
  data$y <- data$mean + rnorm(n)
  data
}

fit_study <- function(design, data, formula = y ~ x1 + x2 + x3, ...) {
  suppressWarnings(ptcate(
    formula, data, "w", ..., cost = design$cost, gamma = 0, threads = threads,
    control = ptcate_control(repeats = 1)
  ))
}

fit_plain <- function(design) fit_study(design, draw_study(design))

# A tenth of the noise is the cluster's own response to treatment.
fit_clustered <- function(design) {
  data <- draw_study(design)
  data$id <- rep_len(1:100, nrow(data))
  data$y <- data$mean + sqrt(0.9) * (data$y - data$mean) +
    sqrt(0.1) * rnorm(100)[data$id] * (2 * data$w - 1)
  data$weight <- runif(nrow(data), 0.3, 2)
  fit_study(design, data, weights = "weight", clusters = "id")
}

fit_dropout <- function(design) {
  data <- draw_study(design)
  data$y[runif(nrow(data)) < plogis(-1 + data$x2 - 0.5 * data$w)] <- NA
  fit_study(design, data, missing_outcome = "model")
}

fit_censored <- function(design) {
  data <- draw_study(design)
  event <- rexp(nrow(data), -log(data$mean))
  lost <- rexp(nrow(data), 0.5 * exp(0.7 * data$x2))
  data[c("time", "status")] <- list(pmin(event, lost), event <= lost)
  fit_study(design, data, Surv(time, status) ~ x1 + x2 + x3, horizon = 1, estimand = "survival")
}

# Each row of the result is taken at the strength that the confounder has for it.
judge_bounds <- function(design, fit) {
  treats <- predict(fit, population) > design$cost
  gains <- lapply(0:1, function(blanket) {
    truth <- truth_of(design, treats - blanket)
    replace(truth, "value", truth$value - design$cost * mean(treats - blanket))
  })
  truths <- list(truth_of(design, 1), list(
    value = min(gains[[1]]$value, gains[[2]]$value),
    strength = pmax(gains[[1]]$strength, gains[[2]]$strength)
  ))
  vapply(1:2, function(row) {
    truth <- truths[[row]]
    own <- suppressWarnings(sensitivity(fit, truth$strength))[row, ]
    c(
      truth$strength, covered = own$conf_low <= truth$value && truth$value <= own$conf_high,
      bias = own$estimate - truth$value, allowed = own$estimate - own$bound_low
    )
  }, numeric(5))
}

known <- function() {
  everywhere <- worst_design(function(x) 1)
  cases <- list(
    "worst for the effect" = list(everywhere, fit_plain),
    "worst for the gain" = list(worst_design(function(x) x$x1 > 0), fit_plain),
    ordinary = list(ordinary_design, fit_plain),
    "worst, weights and clusters" = list(everywhere, fit_clustered),
    "worst, dropout" = list(everywhere, fit_dropout),
    censored = list(survival_design, fit_censored)
  )
  tables <- Map(cases, names(cases), f = function(case, name) {
    means <- rowMeans(dims = 2, withr::with_seed(2, replicate(
      repetitions, judge_bounds(case[[1]], case[[2]](case[[1]]))
    )))
    data.frame(
      confounder = name, estimand = c("effect", "gain"), t(means[1:3, ]),
      reached = means["bias", ] / means["allowed", ]
    )
  })
  show_table("A confounder of known strength", do.call(rbind, tables))
}

run_parts(list(known = known))
