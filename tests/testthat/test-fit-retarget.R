path <- c(0, 0.2, 0.4, 0.6, 0.8, 0.9, 0.98)

unsmoothed_loss <- function(fit, gamma) {
  effect <- predict(fit, sigmoid_grid, gamma = gamma)
  (1 - gamma) * mean_square(effect - sigmoid_grid$tau) - gamma * mean(
    (effect > 0) * sigmoid_grid$tau
  )
}

test_that("a linear g reaches the minimum of the objective at every gamma", {
  minimum <- c(0.09853, -0.05369, -0.20698, -0.36235, -0.52233, -0.60595, -0.67580)
  data <- simulate_cate(20000, seed = 1)
  for (type in c("DR", "PI")) {
    fit <- linear_paper_fit(data, nuisances = data, pseudo_outcome = type)
    expect_lt(max(abs(vapply(path, unsmoothed_loss, 0, fit = fit) - minimum)), 0.001)
  }
})

test_that("the most accurate line gives a worse policy than another line (Theorem 1)", {
  data <- simulate_cate(4000, seed = 2)
  fit <- linear_paper_fit(data, nuisances = data, pseudo_outcome = "PI", folds = 1)
  expect_equal(quiet_coef(fit, gamma = 0), coef(lm(tau ~ x, data)), tolerance = 1e-4)
  expect_equal(regret_on(fit, sigmoid_grid, 0), 0.033, tolerance = 0.1)
  expect_lt(regret_on(fit, sigmoid_grid, 0.98), 0.001)
})

test_that("under true nuisances all pseudo-outcomes lead to the same g (Theorem 2)", {
  # Both arms at every x, without noise, make sample means equal to expectations.
  x <- rep(seq(-1, 1, length.out = 2000), each = 2)
  data <- data.frame(
    x,
    treatment = 0:1, mu0 = x^2, mu1 = x^2 + 2 * plogis(10 * x) - 0.5, propensity = 0.5
  )
  data$y <- ifelse(data$treatment == 1, data$mu1, data$mu0)
  control <- ptcate_control(scale = 1, alpha_floor = 16)
  lines <- lapply(c("PI", "RA", "IPW", "DR"), function(type) {
    fit <- linear_paper_fit(
      data,
      nuisances = data, pseudo_outcome = type, folds = 1, control = control
    )
    vapply(path, quiet_coef, numeric(2), object = fit)
  })
  expect_gt(max(abs(lines[[1]][, 1] - lines[[1]][, 7])), 0.2)
  for (other in lines[-1]) expect_lt(max(abs(other - lines[[1]])), 0.04)
})

test_that("the error from wrong nuisances is first order, and second order for DR (Theorem 3)", {
  x <- rep(seq(-1, 1, length.out = 500), each = 2)
  tau <- 2 * plogis(10 * x) - 0.5
  data <- data.frame(x, treatment = 0:1, y = 1 + 0:1 * tau)
  line <- function(type, mean_error, propensity_error) {
    nuisances <- data.frame(
      mu0 = 1 - mean_error / 2, mu1 = 1 + tau + mean_error, propensity = 0.5 + propensity_error / 4
    )
    quiet_coef(
      linear_paper_fit(data, nuisances = nuisances, pseudo_outcome = type, folds = 1, gamma = 0)
    )
  }
  error <- function(type, ...) sqrt(sum((line(type, ...) - line(type, 0, 0))^2))
  order <- function(type) log2(error(type, 0.04, 0.04) / error(type, 0.02, 0.02))
  for (type in c("PI", "RA", "IPW")) expect_equal(order(type), 1, tolerance = 0.05)
  expect_equal(order("DR"), 2, tolerance = 0.05)
  expect_lt(
    max(error("DR", 0.5, 0), error("DR", 0, 0.5), error("RA", 0, 0.5), error("IPW", 0.5, 0)), 1e-5
  )
})

test_that("in setting A, retargeting cuts regret to a quarter for each pseudo-outcome", {
  data <- simulate_cate(2200, seed = 3)
  network <- learner_mlp(c(32, 32, 32), "tanh", penalty = 0, learn_rate = 0.01)
  for (type in c("PI", "RA", "IPW", "DR")) {
    fit <- linear_paper_fit(
      data,
      outcome_model = network, propensity = 0.5, pseudo_outcome = type, folds = 1
    )
    expect_lt(regret_on(fit, sigmoid_grid, 0.98), regret_on(fit, sigmoid_grid, 0) / 4)
    expect_equal(
      mean_square(predict(fit, sigmoid_grid, gamma = 0.98) - sigmoid_grid$tau), 0.2,
      tolerance = 0.3
    )
  }
})

test_that("a penalised network misses the negative region until it is retargeted (Figure 1)", {
  data <- simulate_cate(1000, "piecewise", seed = 1)
  test <- simulate_cate(3000, "piecewise", seed = 2)
  fit <- ptcate(y ~ x, data, "treatment",
    nuisances = data, pseudo_outcome = "DR", folds = 1, gamma = c(0, 0.9), seed = 1,
    control = ptcate_control(scale = 1),
    effect_model = learner_mlp(c(32, 32, 32), "tanh", penalty = 0.01, learn_rate = 0.01)
  )
  harmed <- test[test$tau < 0, ]
  expect_lt(mean(predict(fit, harmed, gamma = 0) < 0), 0.05)
  expect_gt(mean(predict(fit, harmed, gamma = 0.9) < 0), 0.8)
})

test_that("alpha falls to its floor where the initial fit has the wrong sign", {
  data <- simulate_cate(2000, seed = 4)
  control <- ptcate_control(
    scale = 1, alpha_floor = 2, alpha_model = learner_mlp(c(32, 32), epochs = 100)
  )
  fit <- linear_paper_fit(data, nuisances = data, folds = 1, gamma = 0, control = control)
  alpha <- predict(fit, sigmoid_grid, "alpha")
  effect <- predict(fit, sigmoid_grid)
  is_wrong <- (effect > 0) != (sigmoid_grid$tau > 0)
  expect_gte(min(alpha), 2)
  expect_lt(median(alpha[is_wrong]), 2.5)
  expect_gt(median(alpha[!is_wrong]), 10)
  expect_equal(predict(fit, sigmoid_grid, "probability"), plogis(alpha * effect))
})

test_that("iterations and both stabilisers change the fit, and it still decides well", {
  data <- simulate_cate(2000, seed = 5)
  fit_with <- function(...) {
    control <- ptcate_control(scale = 1, alpha_floor = 8, ...)
    linear_paper_fit(
      data,
      nuisances = data, pseudo_outcome = "DR", folds = 1, gamma = 0.9, control = control
    )
  }
  plain <- fit_with()
  for (fit in list(
    fit_with(iterations = 3), fit_with(tanh_margin = TRUE), fit_with(inverse_alpha_weights = TRUE)
  )) {
    expect_identical(quiet_coef(fit, gamma = 0), quiet_coef(plain, gamma = 0))
    expect_false(identical(quiet_coef(fit), quiet_coef(plain)))
    expect_lt(regret_on(fit, sigmoid_grid, 0.9), 0.008)
  }
})

test_that("retargeting moves the rule to the cost", {
  fit <- ptcate(
    y ~ x, simulate_cate(2000, seed = 6), "treatment",
    cost = 1.2, effect_model = "linear", seed = 1
  )
  expect_gt(fit$gamma, 0.5)
  expect_lt(regret_on(fit, sigmoid_grid, NULL, 1.2), regret_on(fit, sigmoid_grid, 0, 1.2) / 5)
})

test_that("gamma stays 0 where retargeting gains nothing, and a single value is obeyed", {
  data <- make_trial(1000)
  expect_identical(ptcate(y ~ ., data, "w", effect_model = "linear", seed = 1)$gamma, 0)
  fit <- quick_fit(data, gamma = 1)
  expect_identical(fit$gamma, 1)
  expect_identical(policy_value(fit)$gamma, c(0, 1, NA, NA, NA))
  expect_identical(predict(fit, data, gamma = 0), predict(quick_fit(data, gamma = 0), data))
})
