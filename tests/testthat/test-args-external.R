skip_if_not_installed("glmnet")

test_that("a learner's arguments need names", {
  expect_error(learner_glmnet(0), "no name", class = "ptcate_error_argument")
})

test_that("glmnet fits an arm with a handful of events", {
  data <- make_trial()
  data$y <- ave(data$score, data$w, FUN = function(score) rank(-score) <= 8)
  lasso <- learner_glmnet(nlambda = 10)
  fit <- expect_silent(quick_fit(data, outcome_model = lasso, gamma = 0, folds = 2))
  expect_equal(mean(predict(fit, type = "outcome")), 0.04, tolerance = 0.5)
})
