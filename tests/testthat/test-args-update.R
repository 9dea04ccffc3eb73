trial <- make_trial()
wider <- quick_fit(trial, y ~ age + score)

test_that("update() changes arguments and the formula, and keeps a drawn seed", {
  fit <- trial |> ptcate(y ~ age, w, gamma = c(0, 0.9), seed = 1)
  expect_same_fit(update(fit, . ~ . + score), wider)
  expect_same_fit(update(update(fit, . ~ . + region), . ~ . - region + score), wider)
  expect_same_fit(update(fit, weights = age), quick_fit(trial, y ~ age, weights = "age"))
  expect_same_fit(update(update(fit, cost = 1), cost = NULL), fit)
  expect_identical(nobs(update(fit, data = trial[1:300, ])), 300L)
  expect_identical(nobs(update(update(fit, subset = score > 0), folds = 2)), sum(trial$score > 0))
  expect_same_fit(eval(update(fit, . ~ . + score, evaluate = FALSE)), wider)
  drawn <- ptcate(y ~ score, trial, w, gamma = 0)
  expect_identical(fitted(update(drawn)), fitted(drawn))
  expect_error(update(fit, fold = 2), "folds", class = "ptcate_error_argument")
})

test_that("update() works on fits from the matrix method", {
  fit <- ptcate(as.matrix(trial[1:2]), trial$y, trial$w, gamma = 0, seed = 1)
  expect_same_fit(update(fit, gamma = c(0, 0.9)), wider)
  expect_same_fit(update(fit, . ~ . - age), quick_fit(trial, y ~ score, gamma = 0))
  expect_same_fit(update(slim(fit), gamma = c(0, 0.9)), wider)
})

test_that("update() needs none of the variables that the fit was made from", {
  make <- function(rows, degree) {
    twice <- function(x) 2 * x
    ptcate(
      y ~ . - w - member - age + poly(age, degree) + twice(score), rows, rows$w,
      weights = rows$age, subset = rows$score > -1, modifiers = ~ twice(score), gamma = 0, seed = 1
    )
  }
  fit <- unserialize(serialize(make(trial, 2), NULL))
  degree <- 5
  expect_identical(fitted(update(fit)), fitted(fit))
  rows <- make_trial(seed = 2)
  expect_message(again <- update(fit), "own rows", class = "ptcate_message_update")
  expect_identical(fitted(again), fitted(fit))
})

test_that("update() says what it cannot find, and when the data have changed", {
  fit <- do.call(ptcate, list(y ~ age, trial, trial$w, gamma = 0, seed = 1))
  expect_same_fit(update(fit, gamma = c(0, 0.9)), quick_fit(trial, y ~ age))
  expect_error(update(fit, . ~ . + score), "`data`", class = "ptcate_error_argument")
  expect_error(update(slim(fit)), "`data`", class = "ptcate_error_argument")
  expect_error(update(fit, data = trial[1:99, ]), "`treatment`", class = "ptcate_error_argument")
  fit <- ptcate(y ~ age, trial, w, gamma = 0, seed = 1)
  trial <- trial[1:200, ]
  expect_message(expect_identical(nobs(update(fit)), 200L), "as it is now")
  older <- readRDS(test_path("fixtures", "format-1-linear.rds"))$fit
  expect_error(update(older), "no call", class = "ptcate_error_argument")
  expect_s3_class(formula(older), "formula")
})

test_that("the stored call holds neither data nor environments", {
  make <- function(ballast) {
    learner <- learner_custom(function(x, y) mean(y), function(model, x) rep(model, nrow(x)))
    data <- make_trial(3000)
    do.call(ptcate, list(
      y ~ age, data, data$w,
      weights = data$age, outcome_model = learner, modifiers = ~age, subset = data$age > 25,
      gamma = 0, seed = 1
    ))
  }
  expect_lt(length(serialize(getCall(make(runif(1e5))), NULL)), 1000)
})

test_that("formula() writes out the dot", {
  expect_equal(formula(quick_fit(trial, y ~ . - age)), y ~ score + member + region)
  expect_equal(formula(quick_fit(trial, log(y + 9) ~ age * score)), log(y + 9) ~ age * score)
})

test_that("update() keeps the constants of `subset` and a cost, and names a changed variable", {
  limit <- 30
  fees <- trial$age / 100
  fit <- quick_fit(trial, y ~ score, subset = age > limit, cost = ~ limit / age, gamma = 0)
  by_vector <- quick_fit(trial, y ~ score, cost = fees, gamma = 0)
  limit <- 50
  expect_same_fit(expect_silent(update(fit, data = trial)), fit)
  expect_silent(update(by_vector, data = trial))
  fees <- rev(fees)
  expect_message(update(by_vector, data = trial), "`fees`", class = "ptcate_message_update")
})

test_that("update() names a column whose type has changed", {
  timed <- transform(trial, age = .difftime(age, "weeks"))
  fit <- ptcate(y ~ I(age > 40), timed, w, gamma = 0, seed = 1)
  expect_message(update(fit, data = trial), "`age`", class = "ptcate_message_update")
})

test_that("a variable that is NULL restores a default too", {
  fit <- quick_fit(effect_model = "linear", outcome_model = "linear", gamma = 0, folds = 1)
  nothing <- NULL
  expect_identical(update(fit, outcome_model = nothing)$settings$outcome_model$kind, "auto")
})
