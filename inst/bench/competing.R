# Competing risks: coverage, and agreement with peers. From the root:
#   Rscript inst/bench/competing.R [part ...]

here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
source(file.path(here, "common.R"))
need_packages("survival")
library(survival)

causes <- c("cancer", "heart")

draw_covariates <- function(n) {
  data.frame(a = runif(n, -1, 1), b = runif(n, -1, 1), c = rnorm(n), d = rbinom(n, 1, 0.4))
}

# Each cause's cumulative hazard is its rate times time to the power 1.5.
cause_rates <- function(x, w) {
  cbind(
    cancer = 0.4 * exp(x$a + 0.4 * x$d - w * (0.4 + 0.8 * x$b)),
    heart = 0.25 * exp(0.4 * w - 0.6 * x$a + 0.4 * x$c)
  )
}

true_effects <- function(x, estimand, w) {
  value <- function(rates) {
    times <- if (estimand == "risk") 1 else (1:50 - 0.5) / 50
    rates / rowSums(rates) * rowMeans(1 - exp(-outer(rowSums(rates), times^1.5)))
  }
  value(cause_rates(x, w)) - value(cause_rates(x, 0))
}

# Treatment and censoring both follow the risk of cancer. About three in ten are censored early.
draw_cohort <- function(n, arms = 2) {
  data <- draw_covariates(n)
  data$w <- rbinom(n, arms - 1, plogis(0.6 * data$a))
  lost <- rexp(n, 0.45 * exp(0.8 * data$a * (2 * (data$w > 0) - 1)))
  times <- cbind(lost, (matrix(rexp(2 * n), n) / cause_rates(data, data$w))^(1 / 1.5))
  data$time <- apply(times, 1, min)
  data$end <- factor(apply(times, 1, which.min), 1:3, c("alive", causes))
  data
}

fit_cohort <- function(data, ...) {
  suppressWarnings(ptcate(
    Surv(time, end) ~ a + b + c + d, data, "w", ..., horizon = 1, cause = "cancer", gamma = 0,
    threads = threads, control = ptcate_control(repeats = 1)
  ))
}

population <- withr::with_seed(1, draw_covariates(10000))

# By cause, whether the intervals hold the average effects, and the final rule's change.
covers <- function(fit, truths) {
  given <- match(predict(fit, population, "decision"), fit$arms[-1], 0)
  vapply(causes, function(cause) {
    averages <- suppressWarnings(average_effect(fit, outcome = cause))
    effects <- vapply(truths, function(own) own[, cause], population$a)
    change <- mean(rowSums(effects * outer(given, seq_along(truths), `==`)))
    if (cause == "cancer") change <- -change
    value <- suppressWarnings(policy_value(fit, outcome = cause))[1, ]
    truth <- colMeans(effects)
    c(
      average = mean(averages$conf_low <= truth & truth <= averages$conf_high),
      rule = value$gain_conf_low <= change && change <= value$gain_conf_high
    )
  }, numeric(2))
}

coverage <- function() {
  cases <- data.frame(
    rows = c(500, 1000, 1000), arms = c(2, 2, 3), estimand = c("risk", "time_lost", "risk")
  )
  shares <- Map(cases$rows, cases$arms, cases$estimand, f = function(rows, arms, estimand) {
    truths <- lapply(seq_len(arms - 1), true_effects, x = population, estimand = estimand)
    c(rowMeans(dims = 2, withr::with_seed(2, replicate(repetitions, covers(
      fit_cohort(draw_cohort(rows, arms), estimand = estimand, arms = seq_len(arms) - 1), truths
    )))))
  })
  shares <- do.call(rbind, shares)
  colnames(shares) <- paste(rep(causes, each = 2), c("average", "rule"))
  show_table("Coverage", cbind(cases, shares))
}

# Its doubly robust estimate, with each model given the true terms.
run_risk_regression <- function(data) {
  withr::local_package("prodlim")
  data <- transform(data, w = factor(data$w), code = as.integer(data$end) - 1)
  result <- riskRegression::ate(
    event = riskRegression::CSC(Hist(time, code) ~ a + c + d + w * b, data),
    treatment = glm(w ~ a, binomial, data),
    censor = coxph(Surv(time, code == 0) ~ w * a, data, x = TRUE),
    data = data, times = 1, cause = 1, estimator = "AIPTW", known.nuisance = TRUE, verbose = FALSE
  )
  unlist(result$diffRisk[1, c("estimate", "se")])
}

peers <- function() {
  need_packages("riskRegression")
  truth <- mean(true_effects(population, "risk", 1)[, "cancer"])
  runs <- withr::with_seed(3, replicate(20, {
    data <- draw_cohort(1000)
    plain <- summary(survfit(Surv(time, end) ~ w, data), times = 1)
    cbind(
      ptcate = unlist(average_effect(fit_cohort(data))[1:2]),
      riskRegression = run_risk_regression(data),
      survfit = c(diff(plain$pstate[, 2]), sqrt(sum(plain$std.err[, 2]^2)))
    )
  }))
  distance <- t(runs[1, , ]) - runs[1, "riskRegression", ]
  show_table("The average effect on the risk of cancer", digits = 4, data.frame(
    method = colnames(runs), bias = rowMeans(runs[1, , ]) - truth,
    rmse = sqrt(rowMeans((runs[1, , ] - truth)^2)), std_error = rowMeans(runs[2, , ]),
    from_riskRegression = sqrt(colMeans(distance^2))
  ))
}

run_parts(list(coverage = coverage, peers = peers))
