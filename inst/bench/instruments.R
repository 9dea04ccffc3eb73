# Effects on compliers: accuracy and speed beside grf, and coverage. From the root:
#   Rscript inst/bench/instruments.R [part ...]

here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
source(file.path(here, "common.R"))

complier_effects <- list(
  constant = function(x) rep(1, nrow(x)),
  linear = function(x) 0.5 + x[, 1] - 0.5 * x[, 2],
  step = function(x) 2 * (x[, 1] > 0.3),
  hinges = function(x) pmax(x[, 1], 0) + pmax(x[, 2], 0),
  product = function(x) 1 + x[, 1] * (x[, 2] > 0)
)

compliances <- list(
  even = function(x) rep(0.5, nrow(x)),
  varying = function(x) 0.1 + 0.7 * plogis(2 * x[, 3] + x[, 1]),
  regional = function(x) ifelse(x[, 3] < -0.5, 0, 0.6),
  rare = function(x) rep(0.04, nrow(x))
)

# A hidden `u` raises the outcome, and decides who of the others would take the treatment anyway.
draw_offers <- function(n, effect, compliance, is_one_sided = FALSE, is_randomised = TRUE) {
  x <- matrix(rnorm(10 * n), n, dimnames = list(NULL, paste0("x", 1:10)))
  u <- rnorm(n)
  share <- compliances[[compliance]](x)
  tau <- complier_effects[[effect]](x)
  z <- rbinom(n, 1, if (is_randomised) 0.5 else plogis(0.7 * x[, 4]))
  d <- if (is_one_sided) z * (pnorm(-u) < share) else ifelse(runif(n) < share, z, u > 0.3)
  y <- x[, 4] + 0.5 * x[, 5]^2 + 0.5 * x[, 1] + d * tau + u + rnorm(n, sd = 0.7)
  list(x = x, y = y, d = d, z = z, tau = tau, share = share)
}

fit_offers <- function(data, ...) {
  ptcate(data$x, data$y, data$d, instrument = data$z, seed = 1, threads = threads, ...)
}

# Two-stage least squares with every covariate, and each one's product with the treatment.
linear_effects <- function(data, x) {
  basis <- cbind(1, data$x)
  slopes <- solve(
    crossprod(cbind(basis * data$z, basis), cbind(basis * data$d, basis)),
    crossprod(cbind(basis * data$z, basis), data$y)
  )
  drop(cbind(1, x) %*% slopes[seq_len(ncol(basis))])
}

run_forest <- function(data, x) {
  fit <- timed(
    grf::instrumental_forest(data$x, data$y, data$d, data$z, num.threads = threads, seed = 1)
  )
  list(effect = predict(fit$value, x, num.threads = threads)$predictions, seconds = fit$seconds)
}

offer_designs <- function() {
  designs <- expand.grid(
    effect = names(complier_effects), compliance = c("even", "varying", "regional"),
    stringsAsFactors = FALSE
  )
  turn <- seq_len(nrow(designs))
  cbind(designs, is_one_sided = turn %% 2 == 0, is_randomised = turn %% 3 != 0)
}

accuracy <- function() {
  need_packages("grf")
  designs <- offer_designs()
  results <- do.call(rbind, lapply(seq_len(nrow(designs)), function(seed) {
    withr::local_seed(seed)
    data <- do.call(draw_offers, c(n = 3000, designs[seed, ]))
    test <- do.call(draw_offers, c(n = 2000, designs[seed, ]))
    fit <- timed(fit_offers(data))
    own <- predict(fit$value, test$x, interval = "confidence")
    forest <- run_forest(data, test$x)
    error <- function(effect) mean((effect - test$tau)^2)
    data.frame(
      error = error(own$estimate), grf = error(forest$effect),
      linear = error(linear_effects(data, test$x)), covered = mean(covers(own, test$tau)),
      seconds = fit$seconds, grf_seconds = forest$seconds
    )
  }))
  groups <- c(
    split(results, designs$compliance), split(results, designs$effect), all = list(results)
  )
  show_table("Squared error of complier effects", do.call(rbind, Map(function(part, name) {
    data.frame(
      designs = name, to_grf = geometric_mean(part$error / part$grf),
      to_linear = geometric_mean(part$error / part$linear), covered = mean(part$covered),
      speed_up = sum(part$grf_seconds) / sum(part$seconds)
    )
  }, groups, names(groups))))
}

coverage_of <- function(effect, compliance, ...) {
  people <- withr::with_seed(0, draw_offers(1e5, effect, compliance))
  on_compliers <- weighted.mean(people$tau, people$share)
  is_high <- people$x[, 1] > 0
  in_group <- weighted.mean(people$tau[is_high], people$share[is_high])
  sample <- lapply(people, head, 5000)
  rates <- rates_of(repetitions, function(seed) {
    data <- draw_offers(1500, effect, compliance, ...)
    fit <- fit_offers(data, cost = 0.5, gamma = 0, control = ptcate_control(repeats = 1))
    average <- average_effect(fit)
    groups <- average_effect(fit, by = ~ x1 > 0)
    offered <- predict(fit, sample$x, "decision") == fit$arms[2]
    c(
      average = covers(average, on_compliers), group = covers(groups[2, ], in_group),
      offer = covers(average_effect(fit, "assignment"), mean(people$tau * people$share)),
      gain = covers_gain(policy_value(fit), mean(offered * sample$share * (sample$tau - 0.5))),
      individual = mean(covers(predict(fit, sample$x, interval = "confidence"), sample$tau)),
      unbounded = is.infinite(average$conf_high),
      groups_differ = attr(groups, "test")$p_value < 0.05,
      effects_vary = attr(calibration(fit), "test")$p_value < 0.05
    )
  })
  data.frame(effect, compliance, t(rates))
}

coverage <- function() {
  show_table("Coverage of 95% intervals, and how often tests reject", rbind(
    coverage_of("linear", "even", is_one_sided = TRUE),
    coverage_of("step", "varying", is_randomised = FALSE),
    coverage_of("constant", "regional"), coverage_of("constant", "rare")
  ))
}

run_parts(list(accuracy = accuracy, coverage = coverage))
