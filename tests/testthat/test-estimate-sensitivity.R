# The arms' propensities and the residuals of make_arms() are known, so the scale has a closed form.
# `leads` has a column per arm: its weight in the estimate.
known_scale <- function(data, leads, mass = 1) {
  given <- outer(data$w, three_arms, `==`)
  chances <- as.matrix(data[paste0("propensity_", three_arms)])
  residual <- data$y - rowSums(given * data[paste0("mu_", three_arms)])
  expected <- mean(rowSums(leads^2 / chances) * mass)
  seen <- mean(rowSums(given * leads / chances)^2)
  sqrt(mean(residual^2) * max(expected, 2 * expected - seen))
}

by_row <- function(leads, data) matrix(leads, nrow(data), 3, byrow = TRUE)

known_fit <- function(data, ...) {
  arms_fit(
    data, ..., nuisances = data[grep("^(mu|propensity)_", names(data))], gamma = 0,
    pseudo_outcome = "DR", effect_model = "linear", control = one_split
  )
}

arms_data <- make_arms(confounding = 0.5)
arms_known <- known_fit(arms_data)
strong <- c(outcome = 0.3, treatment = 0.2)
strong_factor <- sqrt(0.3 * 0.2 / 0.8)

test_that("an effect's bounds have their closed form, for any arm, target and group", {
  result <- sensitivity(arms_known, rev(strong))
  expect_equal(result$estimand, c("effect", "effect", "gain"))
  expect_equal(result$arm, c("pill", "shot", NA))
  expect_equal(result$estimate[1:2], average_effect(arms_known)$estimate)
  scale <- known_scale(arms_data, by_row(c(-1, 0, 1), arms_data))
  expect_equal(
    c(result$bound_low[2], result$bound_high[2]),
    result$estimate[2] + c(-1, 1) * strong_factor * scale
  )
  ratio <- (result$estimate[2] / scale)^2
  expect_equal(result$robustness[2], (sqrt(ratio^2 + 4 * ratio) - ratio) / 2)

  treated <- sensitivity(arms_known, strong, target = "treated")
  is_pill <- arms_data$w == "pill"
  tilt <- arms_data$propensity_pill / mean(is_pill)
  expect_equal(
    treated$bound_high[1] - treated$estimate[1],
    strong_factor * known_scale(
      arms_data, tilt * by_row(c(-1, 1, 0), arms_data), is_pill / arms_data$propensity_pill
    )
  )

  grouped <- sensitivity(arms_known, strong, by = ~ b > 0)
  expect_equal(grouped$estimate[1:4], average_effect(arms_known, by = ~ b > 0)$estimate)
  part <- arms_data[arms_data$b > 0, ]
  expect_equal(
    with(grouped, (bound_high - estimate)[which(arm == "shot" & group == "TRUE")]),
    strong_factor * known_scale(part, by_row(c(-1, 0, 1), part))
  )
})

test_that("the gain's bound holds against every baseline", {
  gain <- sensitivity(arms_known, strong)[3, ]
  expect_equal(gain$estimate, summary(arms_known)$gain$gain)
  rule <- outer(as.integer(arms_known$rows$choices[[1]]), 0:2, `==`)
  lows <- vapply(1:3, function(arm) {
    leads <- rule - by_row(1:3 == arm, arms_data)
    mean(rowSums(leads * true_scores(arms_data))) - strong_factor * known_scale(arms_data, leads)
  }, 0)
  expect_equal(gain$bound_low, min(lows))

  flipped <- arms_data
  outcomes <- c("y", paste0("mu_", three_arms))
  flipped[outcomes] <- -flipped[outcomes]
  mirror <- sensitivity(known_fit(flipped, maximize = FALSE), strong)
  expect_equal(mirror[3, ], gain, tolerance = 1e-6)
  expect_equal(mirror$robustness_conf, sensitivity(arms_known)$robustness_conf, tolerance = 1e-6)
})

test_that("limits start as the usual interval, and reach 0 at the robustness", {
  ends <- c("conf_low", "conf_high")
  expect_equal(
    sensitivity(arms_known, 0, level = 0.9)[1:2, ends],
    average_effect(arms_known, level = 0.9)[ends]
  )
  plain <- sensitivity(arms_known)
  expect_true(all(is.na(plain[c("strength_outcome", "bound_low", ends)])))
  for (row in 1:3) {
    expect_equal(sensitivity(arms_known, plain$robustness[row])$bound_low[row], 0)
    expect_equal(sensitivity(arms_known, plain$robustness_conf[row])$conf_low[row], 0)
  }
})

test_that("a limit's error is the jackknife's of the bound, with weights and clusters", {
  data <- transform(arms_data, id = rep(1:60, each = 15))
  data$y <- data$y + sin(data$id) * (data$w == "shot")
  data$times <- 1 + data$id %% 3
  result <- sensitivity(known_fit(data, weights = "times", clusters = "id"), strong)
  bound <- function(part) {
    part <- part[rep(seq_len(nrow(part)), part$times), ]
    leads <- by_row(c(-1, 0, 1), part)
    mean(rowSums(leads * true_scores(part))) - strong_factor * known_scale(part, leads)
  }
  expect_equal(result$bound_low[2], bound(data))
  without <- vapply(1:60, function(id) bound(data[data$id != id, ]), 0)
  error <- sqrt(59 * mean((without - mean(without))^2))
  expect_equal((result$bound_low - result$conf_low)[2] / error, qt(0.95, 45), tolerance = 0.06)
})

test_that("a benchmark finds a covariate's strength, and none in noise", {
  withr::local_seed(1)
  data <- data.frame(x = rnorm(6000), u = sample(c(-1, 1), 6000, TRUE), noise = rnorm(6000))
  data$w <- rbinom(6000, 1, 0.5 + 0.2 * data$u)
  data$y <- data$x + 0.5 * data$u + data$w + rnorm(6000)
  fit <- quick_fit(data, y ~ x + I(2 * u) + noise, gamma = 0, control = one_split)
  result <- sensitivity(fit, benchmark = ~ u + noise)
  marks <- subset(attr(result, "benchmarks"), row == 1)
  expect_equal(marks$benchmark, c("u", "noise", "u + noise"))
  expect_lt(max(abs(marks$strength_outcome - c(1, 0, 1) * 0.25 * 0.84)), 0.03)
  expect_lt(max(abs(marks$strength_treatment - c(1, 0, 1) * (1 / 0.84 - 1))), 0.03)
  expect_equal(result$strength_outcome[1], marks$strength_outcome[3])
  expect_output(print(result), "as strong as u + noise", fixed = TRUE)
  expect_s3_class(ggplot2::ggplot_build(plot(result))$plot, "ggplot")

  expect_output(print(summary(slim(fit))), strength_text(result$robustness[1]), fixed = TRUE)
  trial <- quick_fit(propensity = 0.5, gamma = 0, control = one_split)
  expect_false(any(grepl("sensitivity", capture.output(summary(trial)))))
})

test_that("under a budget, the gain's bound holds against every lottery that keeps it", {
  fit <- known_fit(arms_data, budget = 0.6, price = c(pill = 0.3, shot = 2))
  gain <- sensitivity(fit, strong)[3, ]
  expect_equal(gain$estimate, summary(fit)$gain$gain)
  rule <- outer(as.integer(fit$rows$choices[[1]]), 0:2, `==`)
  corners <- list(c(1, 0, 0), c(0, 1, 0), c(0.7, 0, 0.3), c(0, 14, 3) / 17)
  lows <- vapply(corners, function(shares) {
    leads <- rule - by_row(shares, arms_data)
    mean(rowSums(leads * true_scores(arms_data))) - strong_factor * known_scale(arms_data, leads)
  }, 0)
  expect_equal(gain$bound_low, min(lows))
})

test_that("bad arguments are refused", {
  refused <- function(..., fit = arms_known) {
    expect_error(sensitivity(fit, ...), class = "ptcate_error_argument")
  }
  for (strength in list(1, -0.1, NA_real_, "a", c(outcome = 0.1), c(a = 0.1, b = 0.1), 1:3 / 9)) {
    refused(strength)
  }
  for (benchmark in list(~y, ~1, y ~ a, 3, character())) refused(benchmark = benchmark)
  refused(benchmark = no_such_variable)
  refused(fit = slim(arms_known))
  offered <- transform(make_trial(), took = w * (score > -1))
  refused(fit = quick_fit(offered, y ~ age, "took", instrument = "w", control = one_split))
})

test_that("the robustness of 401(k) eligibility is as published", {
  path <- file.path(Sys.getenv("PTCATE_DATA"), "studies", "pension.csv.gz")
  skip_if_not(file.exists(path), "PTCATE_DATA does not hold the pension study")
  fit <- quick_fit(
    read.csv(path), net_tfa ~ . - p401 - db, "e401", gamma = 0, control = one_split
  )
  result <- sensitivity(fit)
  expect_lt(abs(result$robustness[1] - 0.061), 0.01)
  expect_lt(abs(result$robustness_conf[1] - 0.046), 0.01)
})
