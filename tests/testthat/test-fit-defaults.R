draw <- function(n, p, base, tau, propensity = function(x) 0.5, noise = rnorm, seed = 1) {
  withr::local_seed(seed)
  x <- matrix(runif(n * p, -1, 1), n)
  test <- matrix(runif(1000 * p, -1, 1), 1000)
  w <- rbinom(n, 1, propensity(x))
  list(
    x = x, w = w, y = base(x) + w * tau(x) + noise(n), test = test, tau = tau(test),
    propensity = propensity(x)
  )
}

effect_of <- function(task, ...) {
  predict(ptcate(task$x, task$y, task$w, gamma = 0, seed = 1, ...), task$test)
}

relative_error <- function(task, ...) {
  mean_square(effect_of(task, ...) - task$tau) / var(task$tau)
}

test_that("the default finds steps and products among irrelevant covariates", {
  expect_lt(
    relative_error(draw(2000, 30, function(x) x[, 2], function(x) 2 * (x[, 1] > 0.3))), 0.08
  )
  expect_lt(
    relative_error(draw(2000, 15, function(x) x[, 3], function(x) 3 * x[, 1] * x[, 2])), 0.08
  )
})

test_that("the default copes with heavy tails and rare treatment", {
  linear <- function(x) 2 * x[, 1]
  expect_lt(relative_error(draw(2000, 5, linear, linear, noise = function(n) rt(n, 2.2))), 0.1)
  expect_lt(relative_error(draw(4000, 5, linear, linear, propensity = function(x) 0.02)), 0.15)
})

test_that("without heterogeneity the estimate shrinks to a constant", {
  spreads <- vapply(1:4, function(seed) {
    sd(
      effect_of(
        draw(2000, 10, function(x) 2 * x[, 1] + x[, 2]^2, function(x) rep(1, nrow(x)), seed = seed)
      )
    )
  }, 0)
  # The standard error of the average effect is 0.045.
  expect_lt(mean(spreads), 0.045)
})

test_that("the default stays right when only the propensity knows the confounder", {
  confounder <- function(x) sign(sin(500 * x[, 1]))
  task <- draw(
    6000, 3, function(x) confounder(x) * (1 + x[, 2]), function(x) x[, 3],
    function(x) 0.5 + 0.3 * confounder(x)
  )
  expect_gt(relative_error(task, propensity = task$propensity, pseudo_outcome = "PI"), 3)
  expect_lt(relative_error(task, propensity = task$propensity), 0.1)
})

test_that("the default corrects a misspecified outcome model by an estimated propensity", {
  task <- draw(
    4000, 4, function(x) 4 * x[, 1]^2, function(x) x[, 2] + (x[, 3] > 0),
    function(x) plogis(4 * x[, 1]^2 - 1.5)
  )
  expect_gt(relative_error(task, outcome_model = "linear", pseudo_outcome = "PI"), 1)
  expect_lt(relative_error(task, outcome_model = "linear"), 0.15)
})

test_that("models tuned on a subset of the rows still fit and score them all", {
  task <- draw(6000, 4, function(x) x[, 2], function(x) 2 * x[, 1])
  fit <- ptcate(task$x, task$y, task$w, seed = 1, control = ptcate_control(max_rows = 1000))
  expect_lt(mean_square(predict(fit, task$test) - task$tau), 0.04)
  expect_gt(cor(predict(fit), task$x[, 1]), 0.95)
})

test_that("modifiers restrict g while every covariate adjusts for confounding", {
  data <- make_trial(2000)
  data$w <- withr::with_seed(1, rbinom(2000, 1, plogis((data$age - 45) / 12)))
  data$y <- data$age / 10 + data$w * data$score + withr::with_seed(2, rnorm(2000, sd = 0.5))
  fit <- quick_fit(data, modifiers = ~score, effect_model = "linear", gamma = 0)
  expect_equal(quiet_coef(fit), c("(Intercept)" = 0, score = 1), tolerance = 0.1)
  expect_identical(
    predict(fit, data["score"]),
    predict(quick_fit(data, modifiers = "score", effect_model = "linear", gamma = 0), data)
  )
  expect_identical(
    quiet_coef(
      quick_fit(data, y ~ . - score, modifiers = ~score, effect_model = "linear", gamma = 0)
    ),
    quiet_coef(fit)
  )
  expect_gt(policy_value(fit, data)$gain[1], 0.3)
})

test_that("a baseline that follows the propensity does not bend the effect", {
  chance <- function(x) plogis(4 * (x[, 1] - x[, 2] + x[, 4] / 2))
  task <- draw(
    2500, 6, function(x) 3 * chance(x), function(x) 0.3 * x[, 3], chance,
    function(n) rnorm(n, sd = 0.3)
  )
  expect_lt(suppressWarnings(relative_error(task, control = one_split)), 0.3)
})

test_that("causes that multiply are fitted as such, in nuisances and in the rule", {
  mean_of <- function(x) drop(exp(1 + x %*% c(1, -0.8, 0.6, 0.6, 0.4, -0.4, 0, 0)))
  task <- draw(800, 8, mean_of, function(x) 0.5 * mean_of(x))
  fit <- ptcate(task$x, task$y, task$w, gamma = 0, seed = 1, control = one_split)
  expect_lt(mean_square(predict(fit, task$test) - task$tau), 0.01 * var(task$tau))
  outcomes <- predict(slim(fit), task$test, "outcome")
  expect_lt(mean_square(outcomes[, 1] - mean_of(task$test)), 0.005 * var(mean_of(task$test)))
})

test_that("a faint subgroup gets its three conditions", {
  errors <- vapply(1:3, function(seed) {
    inside <- function(x) 1.1 * (x[, 1] > 0 & x[, 2] < 0 & x[, 4] > 0)
    relative_error(draw(2000, 6, function(x) x[, 3], inside, seed = seed), control = one_split)
  }, 0)
  expect_lt(mean(errors), 0.5)
})

test_that("where one arm is absent, its effect is not free to grow vast", {
  withr::local_seed(1)
  data <- data.frame(income = rexp(6000), age = runif(6000))
  data$w <- rbinom(6000, 1, 0.15 * exp(-8 * data$income))
  data$y <- sqrt(data$income) + sin(3 * data$income) / 3 + rnorm(6000)
  fit <- suppressWarnings(plain_fit(data))
  outcomes <- predict(fit, type = "outcome")
  expect_lt(mean_square(outcomes[, 2] - outcomes[, 1]), var(data$y))
})

test_that("quiet rows count for more, so uneven noise costs little", {
  task <- draw(2000, 6, function(x) x[, 3], function(x) 0.5 * x[, 1], noise = function(n) 0)
  task$y <- task$y + withr::with_seed(2, rnorm(2000)) * ifelse(task$x[, 2] > 0, 6, 0.3)
  # Least squares on the right covariate alone would expect an error of 0.87.
  expect_lt(relative_error(task, propensity = 0.5, control = one_split), 0.15)
})

test_that("rows without noise do not settle the effects of the others", {
  is_open <- function(x) x[, 1] > 0
  task <- draw(2000, 5, function(x) 1 + x[, 3], function(x) is_open(x) * x[, 2])
  task$y <- task$y * is_open(task$x)
  # An effect of 0 for all has an error of 1.
  expect_lt(relative_error(task), 0.3)
})

test_that("an effect that lies in the tail is kept", {
  task <- draw(8000, 2, function(x) 0, function(x) 0, noise = rexp)
  gains <- task$w * (task$x[, 1] > 0)
  task$y <- task$y + 30 * withr::with_seed(2, rbinom(8000, 1, 0.01 + 0.05 * gains))
  effects <- tapply(effect_of(task, control = one_split), task$test[, 1] > 0, mean)
  expect_lt(max(abs(effects - c(0, 1.5))), 0.45)
})

test_that("under a constant odds ratio, the benefit grows with the risk", {
  risk <- function(x, w) plogis(-2.5 + 2 * x[, 1] + x[, 2] - 0.5 * w)
  task <- draw(8000, 6, function(x) 0, function(x) risk(x, 1) - risk(x, 0))
  task$y <- withr::with_seed(2, rbinom(8000, 1, risk(task$x, task$w)))
  expect_lt(relative_error(task, propensity = 0.5, control = one_split), 0.4)
})
