trial <- transform(make_trial(), size = rep(1:2, 200), school = rep(1:80, 5), fee = age / 100)
fit_to <- function(...) ptcate(y ~ age + score + region, trial, ..., gamma = 0, seed = 1)
reference <- fit_to("w")

test_that("a role may be quoted, bare, a formula, an expression or a vector", {
  quoted <- fit_to("w", weights = "size", clusters = "school", cost = "fee")
  expect_identical(fit_to(w, weights = size, clusters = school, cost = fee), quoted)
  expect_identical(fit_to(~w, weights = ~size, clusters = ~school, cost = ~fee), quoted)
  expect_same_fit(
    fit_to(w == 1, weights = 2 * size, clusters = trial$school, cost = ~ age / 100), quoted
  )
  trial$linear <- 0.5
  expect_same_fit(
    quick_fit(trial, y ~ age, propensity = linear), quick_fit(trial, y ~ age, propensity = 0.5)
  )
  expect_error(fit_to(ww), "no column `ww`", class = "ptcate_error_data")
  expect_error(fit_to(w, weights = weights), "no column `weights`", class = "ptcate_error_data")
  expect_error(fit_to(w, clusters = ~ school + age), "one column", class = "ptcate_error_argument")
})

test_that("a column wins over a variable of its name, with a warning where they differ", {
  w <- trial$w
  expect_identical(expect_silent(fit_to(w)), reference)
  w <- rev(w)
  expect_warning(fit <- fit_to(w), "`w`", class = "ptcate_warning_ambiguous")
  expect_identical(fit, reference)
  expect_same_fit(expect_silent(fit_to(trial$w)), reference)
  expect_same_fit(fit_to(!!w), fit_to(rev(trial$w)))
})

test_that("names in variables, and the arguments of a wrapper, stand for their values", {
  size <- "w"
  expect_identical(fit_to(size), reference)
  wrapper <- function(age, school = NULL) fit_to(age, clusters = school)
  expect_identical(wrapper("w"), reference)
  expect_identical(wrapper(w), reference)
  expect_same_fit(expect_silent(wrapper(trial$w, 400:1)), fit_to("w", clusters = 400:1))
  expect_identical(lapply("w", function(score) fit_to(score))[[1]], reference)
})

test_that("roles for new data take the same forms", {
  for (entry in list(policy_value, gain_curve, calibration)) {
    expect_identical(
      entry(reference, trial, weights = size, clusters = ~school),
      entry(reference, trial, weights = "size", clusters = "school")
    )
  }
  expected <- predict(reference, trial, "decision", cost = trial$fee)
  expect_identical(predict(reference, trial, "decision", cost = fee), expected)
  expect_identical(augment(reference, trial, cost = fee)$.decision, expected)
})

test_that("the data may come first, and named arguments in any order", {
  model <- y ~ age + score + region
  reference <- ptcate(model, trial, "w", gamma = 0, seed = 1)
  expect_identical(trial |> ptcate(model, w, gamma = 0, seed = 1), reference)
  expect_identical(trial |> ptcate(formula = model, w, gamma = 0, seed = 1), reference)
  expect_identical(trial |> ptcate(formula = model, treatment = w, gamma = 0, seed = 1), reference)
  expect_identical(
    ptcate(treatment = w, data = trial, formula = model, gamma = 0, seed = 1), reference
  )
  expect_error(trial |> ptcate(model), "`treatment` is missing")
})

test_that("`subset` fits the chosen rows, with their part of every vector", {
  is_old <- trial$age > 40
  expected <- quick_fit(trial[is_old, ], y ~ age + score + region, weights = "size", gamma = 0)
  fits <- list(
    fit_to(w, weights = size, subset = age > 40),
    fit_to(trial$w, weights = trial$size, subset = which(is_old)),
    fit_to(w, weights = size, subset = -which(!is_old)),
    fit_to(w, weights = size, subset = ifelse(is_old, TRUE, NA)),
    fit_to(w, weights = size, subset = rownames(trial)[is_old]),
    ptcate(
      trial[c(1, 2, 4)], trial$y, trial$w,
      weights = trial$size, subset = is_old, gamma = 0, seed = 1
    )
  )
  for (fit in fits) expect_identical(fitted(fit), fitted(expected))
  expect_identical(augment(fits[[1]], data = trial)$fee, trial$fee[is_old])
  for (bad in list(TRUE, 401, c(-1, 2), "nobody", trial$age > 99)) {
    expect_error(fit_to(w, subset = bad), "`subset`", class = "ptcate_error")
  }
})

test_that("a column per arm may be quoted, bare or a formula", {
  data <- transform(make_arms(300), low = abs(a), high = abs(b))
  by_arm <- function(...) arms_fit(data, ..., gamma = 0, effect_model = "linear", folds = 2)
  quoted <- by_arm(cost = c(pill = "low", shot = "high"))
  expect_identical(by_arm(cost = c(pill = low, shot = high)), quoted)
  listed <- by_arm(cost = list(pill = ~low, shot = high))
  expect_identical(as_sql(listed, "t", "duckdb"), as_sql(quoted, "t", "duckdb"))
  expect_identical(
    predict(quoted, data, "decision", cost = c(shot = 0.5, pill = high)),
    predict(quoted, data, "decision", cost = cbind(pill = data$high, shot = 0.5))
  )
  expect_error(by_arm(cost = cbind(pill = low)), "leaves out \"shot\"", class = "ptcate_error")
})
