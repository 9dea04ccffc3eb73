# The best amount is 0.5 + x / 4, and rows with a high `z` both get more and do better.
make_dosed <- function(n = 1500, seed = 1, confounding = 0.5, noise = 0.5) {
  withr::local_seed(seed)
  data <- data.frame(x = runif(n, -1, 1), z = runif(n, -1, 1), fee = runif(n, 1, 2))
  data$amount <- runif(n)^exp(-confounding * data$z)
  data$y <- 2 * data$z + true_curve(data$x, data$amount) + noise * rnorm(n)
  data
}

true_curve <- function(x, amount) {
  -6 * (amount - 0.5 - x / 4)^2
}

dose_fit <- function(data = make_dosed(), ..., formula = y ~ x + z, doses = 0:4 / 4, gamma = 0) {
  ptcate(
    formula, data,
    dose = "amount", doses = doses, ..., gamma = gamma, seed = 1, control = one_split
  )
}

dosed <- make_dosed()
dosed_fit <- dose_fit(dosed, doses = NULL, gamma = c(0, 0.9))
people <- make_dosed(400, 2)

# Rows with `is_frail` never got more than 0.4, and the others never less than 0.2. More is better.
make_capped <- function(n = 1500) {
  withr::local_seed(1)
  data <- data.frame(x = runif(n, -1, 1), is_frail = runif(n) < 0.4)
  data$amount <- ifelse(data$is_frail, runif(n, 0, 0.4), runif(n, 0.2, 1))
  data$y <- data$x + 2 * data$amount + 0.3 * rnorm(n)
  data
}

capped_fit <- function(...) {
  suppressWarnings(
    dose_fit(make_capped(), formula = y ~ x + is_frail, ...),
    classes = "ptcate_warning_overlap"
  )
}

without_overlap_warning <- function(expr) {
  suppressWarnings(expr, classes = "ptcate_warning_overlap")
}

test_that("each row's curve peaks where it should, and the rule gives that dose", {
  doses <- 0:10 / 10
  expect_identical(dosed_fit$arms, as.character(doses))
  effects <- predict(dosed_fit, people, gamma = 0)
  truth <- outer(people$x, doses[-1], true_curve) - true_curve(people$x, 0)
  expect_identical(colnames(effects), as.character(doses[-1]))
  expect_lt(mean((effects - truth)^2), 0.02 * var(c(truth)))
  expect_lt(max(abs(apply(effects, 1, diff, differences = 2))), 0.25)
  decisions <- predict(dosed_fit, people, "decision")
  expect_true(all(decisions %in% doses))
  expect_lt(mean(abs(decisions - 0.5 - people$x / 4)), 0.05)
  bounds <- predict(dosed_fit, people, gamma = 0, interval = "confidence")
  expect_gt(mean(bounds$conf_low < truth & truth < bounds$conf_high), 0.85)
  outcomes <- predict(dosed_fit, people, "outcome")
  expect_lt(mean((outcomes - 2 * people$z - outer(people$x, doses, true_curve))^2), 0.02)
  expect_identical(glance(dosed_fit)$verdict, "beats")
})

test_that("the average curve is free of confounding, even where the outcome model is useless", {
  truth <- function(doses) 1.5 - 6 * (doses - 0.5)^2
  curve <- average_effect(dosed_fit)
  expect_identical(curve$dose, 1:10 / 10)
  expect_lt(max(abs(curve$estimate - truth(curve$dose)) / curve$std_error), 3)

  blind <- dose_fit(make_dosed(6000))
  blind$rows$mu <- lapply(blind$rows$mu, `*`, 0)
  blind$rows$mu_own <- lapply(blind$rows$mu_own, `*`, 0)
  weighted <- average_effect(blind, by = rep(1, 6000))
  expect_lt(max(abs(weighted$estimate - truth(weighted$dose))), 0.35)
  data <- make_dosed(6000)
  expect_gt(mean(data$y[data$amount > 0.95]) - mean(data$y[data$amount < 0.05]), 1)
})

test_that("values are against single doses and the amounts given, also on new rows", {
  values <- policy_value(dosed_fit)
  expect_equal(values$value[values$rule == "observed"], mean(dosed$y))
  fresh <- make_dosed(3000, 3, confounding = -0.5)
  scored <- policy_value(slim(dosed_fit), fresh)
  rule <- scored[scored$selected, ]
  truth <- mean(2 * fresh$z + true_curve(fresh$x, predict(dosed_fit, fresh, "decision")))
  expect_lt(abs(rule$value - truth), 3 * rule$std_error)
  expect_error(policy_value(dosed_fit, fresh[fresh$amount < 0.5, ]), "near the doses")

  costly <- policy_value(dose_fit(dosed, cost = 2))
  expect_equal(costly$value[costly$rule == "observed"], mean(dosed$y - 2 * dosed$amount))
})

test_that("costs are per unit or a function, and a budget is a mean dose", {
  by_unit <- dose_fit(dosed, cost = 3)
  decisions <- predict(by_unit, people, "decision")
  expect_lt(mean(abs(decisions - 0.25 - people$x / 4)), 0.09)
  total <- function(dose) 7 + 3 * dose
  expect_identical(predict(dose_fit(dosed, cost = total), people, "decision"), decisions)
  expect_identical(predict(dose_fit(dosed), people, "decision", cost = total), decisions)

  by_row <- dose_fit(dosed, cost = fee)
  net <- cbind(0, predict(by_row, people)) - outer(people$fee, 0:4 / 4)
  expect_identical(predict(by_row, people, "decision"), (max.col(net) - 1) / 4)

  spent <- mean(predict(dose_fit(dosed, budget = 0.2), dosed, "decision"))
  expect_equal(spent, 0.2, tolerance = 0.01)
  expect_error(dose_fit(dosed, doses = c(0.5, 0, 1), budget = 0.1), "below it")
})

test_that("the dose's unit and origin change no decision", {
  moved <- transform(dosed, amount = 10 + 300 * amount)
  expect_equal(
    predict(dose_fit(moved, doses = 10 + 75 * 0:4, cost = 1 / 300), people, "decision"),
    10 + 300 * predict(dose_fit(dosed, cost = 1), people, "decision")
  )
})

test_that("a mass at zero may jump, and few or skewed amounts find their own doses", {
  data <- make_dosed(confounding = 0)
  data$amount[data$fee < 1.3] <- 0
  data$y <- data$z + (data$amount > 0) + withr::with_seed(1, rnorm(1500, sd = 0.3))
  curve <- average_effect(dose_fit(data, doses = c(0, 0.05, 0.5)))
  expect_equal(curve$estimate, c(1, 1), tolerance = 0.08)

  data$amount <- round(3 * dosed$amount)
  expect_identical(dose_fit(data, doses = NULL)$arms, c("0", "1", "2", "3"))
  expect_error(dose_fit(data, doses = c(0, 1.5)), "near the dose 1.5")

  data$amount <- exp(1.5 * qnorm(rank(data$fee) / 1501))
  doses <- as.double(dose_fit(data, doses = NULL)$arms)
  expect_gte(sum(doses < median(data$amount)), 3)
})

test_that("no row is advised a dose that rows like it never got", {
  rows <- make_capped()
  for (model in c("mlp", "tree")) {
    fit <- capped_fit(effect_model = model, gamma = c(0, 0.9))
    for (newdata in list(rows, NULL)) {
      decisions <- without_overlap_warning(predict(fit, newdata, "decision"))
      expect_identical(decisions, ifelse(rows$is_frail, 0.25, 1))
    }
    for (choices in fit$rows$choices) expect_true(all(choices[rows$is_frail] <= 1))
  }
  expect_output(print(fit), "not identified at")

  spared <- without_overlap_warning(predict(capped_fit(cost = 5), rows, "decision"))
  expect_identical(spared, ifelse(rows$is_frail, 0, 0.25))
  rationed <- without_overlap_warning(predict(capped_fit(budget = 0.4), rows, "decision"))
  # The other rows tie, and draw lots.
  expect_equal(mean(rationed), 0.4, tolerance = 0.01)
  expect_true(all(ifelse(rows$is_frail, rationed <= 0.25, rationed >= 0.25)))
})

test_that("SQL gives the doses that predict() does", {
  skip_if_not_installed("RSQLite")
  for (fit in list(dosed_fit, dose_fit(dosed, cost = fee, effect_model = "tree"))) {
    expect_equal(in_sqlite(fit, people)$decision, predict(fit, people, "decision"))
  }
  rows <- make_capped()
  decisions <- function(...) without_overlap_warning(in_sqlite(capped_fit(...), rows))$decision
  expect_equal(decisions(), ifelse(rows$is_frail, 0.25, 1))
  expect_equal(decisions(cost = 5), ifelse(rows$is_frail, 0, 0.25))
})

test_that("balance() gives correlations with the amount, which weighting removes", {
  table <- balance(dosed_fit)
  expect_equal(table$before, c(cor(dosed[c("x", "z")], dosed$amount)))
  expect_gt(table$before[2], 0.2)
  expect_lt(abs(table$after[2]), 0.06)
  expect_output(print(table), "Correlations, with amount")
})

test_that("weights, clusters, binary outcomes and further outcomes carry over", {
  data <- transform(dosed, site = seq_along(x) %% 60, harm = 3 * amount + fee)
  # The seed of `dosed` would draw `x` again.
  data$y <- withr::with_seed(2, rbinom(1500, 1, 0.2 + 0.6 * data$amount * (data$x > 0)))
  fit <- dose_fit(data, weights = 1 + 8 * (x > 0), clusters = site, also = ~harm)
  # Weights this uneven leave the few rows near a dose out of balance.
  averages <- function(...) {
    suppressWarnings(average_effect(fit, ...), classes = "ptcate_warning_balance")
  }
  curve <- averages()
  expect_lt(max(abs(curve$estimate - 0.9 * 0.6 * curve$dose) / curve$std_error), 3)
  expect_equal(averages(outcome = "harm")$estimate, 3 * 1:4 / 4, tolerance = 0.05)
})

test_that("a fit of doses is saved, updated, tidied and drawn", {
  saved <- unserialize(serialize(slim(dosed_fit), NULL))
  expect_identical(predict(saved, people, "decision"), predict(dosed_fit, people, "decision"))
  expect_identical(update(dosed_fit, doses = c(0, 0.5), gamma = 0)$arms, c("0", "0.5"))
  expect_type(augment(dosed_fit)$.decision, "double")
  groups <- average_effect(dosed_fit, by = ~ x > 0)
  expect_gt(diff(groups$estimate[groups$dose == 1]), 2)
  drawn <- ggplot2::layer_data(plot(groups), 5)
  expect_setequal(drawn$y, c(0, groups$estimate))
  withr::local_pdf(NULL)
  for (type in c("overview", "tradeoff", "effect", "alpha", "overlap", "loss")) {
    expect_no_condition(print(plot(dosed_fit, type)))
  }
  expect_no_condition(print(plot(average_effect(saved))))
})

test_that("doses that cannot be used are refused with a reason", {
  with_amount <- function(values) dose_fit(replace(dosed, "amount", list(values)))
  expect_error(with_amount(rep(c("low", "high"), 750)), "text", class = "ptcate_error_data")
  expect_error(with_amount(1), "same in every row", class = "ptcate_error_data")
  expect_error(with_amount(c(Inf, dosed$amount[-1])), "infinite", class = "ptcate_error_data")
  expect_error(dose_fit(doses = c(0, 2)), "near the dose 2", class = "ptcate_error_data")
  expect_error(dose_fit(doses = c(0, 0)), "different", class = "ptcate_error_argument")
  expect_error(dose_fit(formula = y ~ x + amount), "is the dose")
  expect_error(dose_fit(treatment = x > 0), "combined with `treatment`")
  expect_error(dose_fit(propensity = 0.5), "known `propensity`")
  expect_error(dose_fit(outcome_model = "linear"), "`outcome_model`")
  expect_error(dose_fit(missing_outcome = "model"), "censored or modelled")
  expect_error(ptcate(y ~ x, dosed, amount), "as `dose`")
  expect_error(ptcate(y ~ x, dosed, z > 0, doses = 0:1), "needs `dose`")
  expect_error(predict(dosed_fit, type = "propensity"), "no propensity")
  expect_error(sensitivity(dosed_fit), "not for amounts")
})

test_that("the amount is no covariate, outcome or group, on any scale", {
  refused <- function(code, words) expect_error(code, words, class = "ptcate_error")
  refused(ptcate(y ~ ., dosed, dose = log1p(amount)), "`amount` is the dose")
  refused(ptcate(y ~ x + I(-amount^2), dosed, dose = dosed$amount), "is the dose")
  refused(ptcate(amount ~ x, dosed, dose = amount), "reads the dose")
  refused(dose_fit(limits = limit_disparity(~amount, 0.1)), "the treatment or an outcome")
  refused(average_effect(dosed_fit, by = ~amount), "which is the dose")
  refused(policy_value(dosed_fit, people, instrument = x > 0), "has no `instrument`")
  refused(dose_fit(doses = as.difftime(c(1, 5), units = "hours")), "has no unit")
  refused(dose_fit(doses = c(0.5, 0.5001, 0.5002)), "out of `doses`")
})

test_that("the ends of an even range are doses, also in a few new rows", {
  for (seed in 1:100) {
    expect_no_error(check_doses_given(0:1, sort(withr::with_seed(seed, runif(200))), "", FALSE))
  }
  expect_error(check_doses_given(c(0, 1.1), 1:200 / 200, "amount", FALSE), "near the dose 1.1")
})

test_that("a cost may be one of R's own functions", {
  expect_identical(
    predict(dosed_fit, people, "decision", gamma = 0, cost = sqrt),
    predict(dosed_fit, people, "decision", gamma = 0, cost = function(dose) dose^0.5)
  )
})

test_that("a dose is named by its number, however that is written", {
  small <- transform(dosed, amount = amount / 3e6)
  fit <- dose_fit(small, doses = 0:2 / 6e6, limits = limit_share(1 / 6e6, at_most = 0.2))
  given <- predict(fit, small, "decision")
  expect_equal(mean(given == as.double(fit$arms[2])), 0.2, tolerance = 0.05)
  against <- function(dose) policy_value(fit, baseline = rep(dose, 1500))
  expect_identical(against(1 / 6e6), against(fit$arms[2]))
})

test_that("limits that only barred doses could keep are refused", {
  # The rows that are not frail need a dose of 0.25, which spends 0.15 per row.
  expect_error(capped_fit(budget = 0.05), "never got", class = "ptcate_error_limits")
  expect_error(capped_fit(limits = limit_share(1, at_least = 0.8)), class = "ptcate_error_limits")
  expect_warning(
    without_overlap_warning(predict(capped_fit(), make_capped(), "decision", budget = 0.05)),
    "never got",
    class = "ptcate_warning_limits"
  )
})

test_that("a dose at the end of the range reaches no further than one in the middle", {
  data <- withr::with_seed(1, data.frame(x = runif(2000), amount = 0:1999 / 1999, y = rnorm(2000)))
  fit <- ptcate(
    y ~ x, data,
    dose = "amount", doses = c(0, 0.5, 1), gamma = 0, seed = 1, threads = 2, control = one_split
  )
  radii <- vapply(fit$rows$windows, `[[`, 0, 1)
  expect_equal(radii, rep(1 / 2000^0.25, 3), tolerance = 0.03)
})
