printed_text <- function(x) gsub(" +", " ", paste(capture.output(print(x)), collapse = " "))

test_that("a clear gain is advised, with what the effect varies with", {
  fit <- plain_fit(make_trial(1000))
  overview <- glance(fit)
  expect_identical(overview$advice, "rule")
  expect_gt(overview$chance, 0.99)
  expect_gt(overview$stability, 0.85)
  expect_equal(overview$heterogeneity_p, attr(calibration(fit), "test")$p_value)
  expect_match(printed_text(fit), "varies with score.*Follow the rule. It treats")
  expect_match(printed_text(fit), "Adjusted for age, score, member and region.", fixed = TRUE)
})

test_that("a rule that is the baseline gains exactly nothing, and proves nothing", {
  fits <- lapply(1:6, function(seed) {
    data <- make_trial(300, seed, noise = 1)
    data$y <- data$y + data$w * (0.15 - true_effect(data))
    plain_fit(data, effect_model = "tree")
  })
  overviews <- do.call(rbind, lapply(fits, glance))
  same <- overviews[overviews$share_treated == (overviews$baseline == "all"), ]
  expect_gte(nrow(same), 3)
  expect_true(all(same$gain == 0, same$gain_std_error == 0, same$advice == same$baseline))
  expect_true(all(is.na(same$chance), is.na(same$rows_needed), same$verdict == "cannot tell"))
})

test_that("effects that vary but share a sign leave nothing to gain", {
  data <- make_trial(1500)
  overview <- glance(plain_fit(with_column(data, "y", data$y + 6 * data$w)))
  expect_identical(c(overview$verdict, overview$advice), c("does not beat", "all"))
  expect_lt(overview$heterogeneity_p, 1e-4)
})

test_that("under a budget the baseline is the best lottery, which spends it all", {
  data <- make_arms()
  data$y <- data$y + c(usual = 0, pill = 2, shot = 3)[data$w]
  fit <- known_fit(data, budget = 2, price = c(pill = 1, shot = 5))
  summary <- summary(fit)
  expect_equal(summary$baseline_shares, c(usual = 0, pill = 0.75, shot = 0.25))
  table <- policy_value(fit, baseline = summary$baseline)
  means <- colMeans(true_scores(data))
  expect_equal(table$gain[table$rule == "none"], means[1] - 0.75 * means[2] - 0.25 * means[3])
  expect_match(printed_text(fit), "giving \"pill\" to 75% and \"shot\" to 25% at random")
})

test_that("the rows needed give the stated power", {
  data <- make_trial(2000, noise = 3)
  fit <- plain_fit(data, propensity = 0.5)
  # New rows give the error of a fixed rule.
  new <- make_trial(20000, 2, noise = 3)
  powers <- vapply(c("all", "none"), function(baseline) {
    error <- policy_value(fit, new, baseline, propensity = 0.5)$gain_std_error[1]
    gain <- policy_value(fit, baseline = baseline)$gain[1]
    pnorm(gain / error * sqrt(glance(fit)$rows_needed / 20000) - 1.96)
  }, 0)
  expect_equal(prod(powers), 0.8, tolerance = 0.08)
})

test_that("stability is about the agreement between samples", {
  new <- make_trial(1000, 99)
  fits <- lapply(1:8, function(seed) plain_fit(make_trial(400, seed, noise = 1.5)))
  shares <- rowMeans(vapply(fits, function(fit) predict(fit, new) > 0, logical(1000)))
  stated <- mean(vapply(fits, function(fit) glance(fit)$stability, 0))
  expect_lt(abs(stated - (1 - 2 * mean(shares * (1 - shares)) * 8 / 7)), 0.07)
})

test_that("a tree under a budget is stable where other samples give the same one", {
  draw <- function(seed) {
    withr::local_seed(seed)
    data <- data.frame(a = runif(1500), b = runif(1500), w = 0:1)
    transform(data, y = data$w * (0.5 + 2 * (data$a > 0.72)) + rnorm(1500, sd = 0.5))
  }
  fit <- quick_fit(draw(1), y ~ a + b, budget = 0.3, effect_model = "tree", control = one_split)
  treats <- function(fit) predict(fit, draw(3), "decision")
  kept <- mean(treats(fit) == treats(update(fit, data = draw(2))))
  expect_lt(abs(glance(fit)$stability - kept), 0.1)
})

test_that("a lottery that breaks a limit on harm makes no rule a sure bet", {
  data <- transform(make_trial(600, noise = 0.3), harm = withr::with_seed(5, 0.3 * w + rnorm(600)))
  data$y <- data$w + withr::with_seed(6, rnorm(600))
  fit <- quick_fit(
    data,
    limits = limit_outcome("harm", at_most = 0.2), gamma = 0, control = one_split
  )
  expect_false(isTRUE(glance(fit)$chance > 0.9))
})

test_that("covariates that came after treatment are named", {
  data <- make_trial()
  expect_silent(plain_fit(data, propensity = 0.5))
  data$later <- data$w + sin(1:400)
  expect_warning(plain_fit(data, propensity = 0.5), "^`later` ", class = "ptcate_warning_balance")
  data$later <- data$y + sin(1:400) / 10
  expect_match(printed_text(plain_fit(data)), "determine the outcome: check that later")
})

test_that("a region without an arm has no support, and an imbalance that is left is said", {
  data <- make_trial(1200)
  data$w[data$age < 30] <- 0
  fit <- suppressWarnings(plain_fit(data, propensity = "linear"))
  expect_false(any(predict(fit, type = "supported")[data$age < 30]))
  expect_gt(mean(predict(fit, data, "supported") == (data$age >= 30)), 0.98)
  data <- simulate_cate(1000, confounding = 2, seed = 1)
  flat <- learner_custom(function(x, y) mean(y), function(model, x) rep(model, nrow(x)))
  fit <- plain_fit(data, y ~ x, "treatment", propensity = flat)
  size <- fixed(abs(balance(fit)$after), 2)
  expect_warning(average_effect(slim(fit)), size, class = "ptcate_warning_balance")
})

test_that("fits of earlier formats have no advice, and still print", {
  fit <- readRDS(test_path("fixtures", "format-2-tree.rds"))$fit
  expect_true(all(is.na(glance(fit)[c("advice", "chance", "stability", "rows_needed")])))
  expect_false(grepl("settle|NA", printed_text(fit)))
})

test_that("words keep one sign, a table hides only like rows, and blocks are explained", {
  reading <- list(estimand = "rmst", horizon = 9)
  outcome <- list(kind = "censored", name = "Surv(t, d)", reading = reading)
  expect_identical(
    effect_text(outcome, data.frame(estimate = -15, conf_low = -101, conf_high = 72)),
    "15 fewer units of `t` of the first 9 (95% interval 101 fewer to 72 more)"
  )
  table <- policy_value(quick_fit(cost = -10, gamma = c(0, 0.5, 0.9), control = one_split))
  expect_identical(nrow(table), 6L)
  expect_match(printed_text(table), "Not shown: 2 gammas")
  expect_error(quick_fit(strata = "region"), "randomised within blocks")
})
