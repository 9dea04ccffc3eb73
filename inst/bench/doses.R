# Continuous doses: the regret of the rule against peers, the coverage of intervals, false verdicts,
# and time.
#   Rscript inst/bench/doses.R [regret] [coverage] [null] [speed]

here <- dirname(sub("--file=", "", grep("--file=", commandArgs(), value = TRUE)))
source(file.path(here, "common.R"))
source(file.path(here, "designs-doses.R"))
options(ptcate.threads = threads)

fit_doses <- function(design, train, ..., repeats = 1) {
  suppressWarnings(ptcate(
    y ~ ., train,
    dose = "amount", doses = design$doses, cost = design$cost, seed = 1, ...,
    control = ptcate_control(repeats = repeats)
  ))
}

dose_methods <- c(ptcate = function(design, draw) {
  fit <- fit_doses(design, draw$train)
  match(suppressWarnings(predict(fit, draw$test, type = "decision")), design$doses)
}, dose_peers)

regret <- function(methods = dose_methods, seeds = 1:3) {
  need_packages("ranger", "mgcv")
  table <- do.call(rbind, lapply(dose_designs, function(design) {
    draws <- lapply(seeds, draw_doses, design = design)
    data.frame(reserved = design$reserved, lapply(methods, function(method) {
      lost <- function(draw) dose_regret(draw, suppressWarnings(method(design, draw)))
      mean(vapply(draws, lost, 0))
    }))
  }))
  show_table("Regret", cbind(design = rownames(table), table))
  ratios <- stats::aggregate(table$ptcate / table[-(1:2)], table[1], function(x) exp(mean(log(x))))
  show_table("Our regret over each peer's, as a geometric mean", ratios)
}

# A row per dose but the reference.
covered <- function(design, seed, truth) {
  draw <- draw_doses(design, seed)
  fit <- fit_doses(design, draw$train, gamma = 0)
  curve <- suppressWarnings(average_effect(fit))
  own <- suppressWarnings(predict(fit, draw$test[1:200, ], interval = "confidence"))
  effects <- draw$truth[1:200, -1] - draw$truth[1:200, 1]
  is_covered <- curve$conf_low < truth & truth < curve$conf_high
  cbind(
    average = ifelse(attr(curve, "about")$is_identified, is_covered, NA),
    rows = colMeans(own$conf_low < effects & effects < own$conf_high)
  )
}

coverage <- function(designs = dose_designs, seeds = 100 + seq_len(repetitions / 4)) {
  table <- do.call(rbind, lapply(designs, function(design) {
    set.seed(0)
    many <- dose_covariates(4e5)
    means <- vapply(design$doses, function(dose) mean(design$mean(many, dose)), 0)
    each <- simplify2array(lapply(seeds, covered, design = design, truth = means[-1] - means[1]))
    by_dose <- rowMeans(each[, "average", ], na.rm = TRUE)
    data.frame(
      identified = mean(!is.na(each[, "average", ])),
      curve = mean(each[, "average", ], na.rm = TRUE),
      lowest = min(by_dose, 1, na.rm = TRUE), rows = mean(each[, "rows", ])
    )
  }))
  show_table("Coverage of 95% intervals", cbind(design = rownames(table), table), 2)
}

# No effect, or one curve for all with a flat top; under confounding.
null <- function(seeds = seq_len(repetitions / 4)) {
  curves <- list(none = function(a) 0, shared = function(a) pmin(a, 0.4))
  table <- do.call(rbind, lapply(curves, function(curve) {
    mean <- function(x, a) x$x1 + x$x2^2 / 2 + curve(a)
    design <- dose_design(2000, chosen_by(function(x) x$x1), mean)
    found <- do.call(rbind, lapply(seeds, function(seed) {
      fit <- fit_doses(design, draw_doses(design, seed)$train, repeats = "auto")
      suppressWarnings(generics::glance(fit))[c("verdict", "heterogeneity_p")]
    }))
    data.frame(
      beats = base::mean(found$verdict == "beats"),
      varies = base::mean(found$heterogeneity_p < 0.05)
    )
  }))
  show_table("False findings", cbind(curve = rownames(table), table), 2)
}

speed <- function() {
  designs <- dose_designs[c("arch", "bump", "offer", "wave")]
  table <- do.call(rbind, lapply(designs, function(design) {
    train <- draw_doses(design, 1)$train
    halves <- transform(train, amount = train$amount > stats::median(train$amount))
    data.frame(
      doses = timed(fit_doses(design, train, repeats = "auto"))$seconds,
      two_arms = timed(suppressWarnings(ptcate(y ~ ., halves, "amount", seed = 1)))$seconds
    )
  }))
  show_table("Seconds for a default fit", cbind(design = rownames(table), table), 2)
}

run_parts(mget(c("regret", "coverage", "null", "speed")))
