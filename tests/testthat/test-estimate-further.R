# Treatment raises the chance of a bleed by 0.3 among members, and shortens a stay by `score`.
with_harms <- function(n, seed) {
  data <- make_trial(n, seed)
  withr::local_seed(seed + 100)
  data$bleed <- rbinom(n, 1, 0.1 + 0.3 * data$w * data$member)
  data$stay <- 5 - data$w * data$score + rnorm(n)
  data
}

harms <- with_harms(1500, 1)
harm_fit <- quick_fit(harms, also = ~ bleed + stay, cost = 0.2, control = one_split)

test_that("further outcomes are never covariates, and leave the main fit as it is", {
  alone <- quick_fit(harms[1:6], cost = 0.2, control = one_split)
  expect_identical(predict(harm_fit, harms), predict(alone, harms))
  expect_identical(policy_value(harm_fit), policy_value(alone))
  expect_error(quick_fit(harms, y ~ age + stay, also = ~stay), "stay", class = "ptcate_error_data")
  for (also in c(~y, ~w, ~ bleed:stay, ~., ~nothing, ~region)) {
    expect_error(quick_fit(harms, also = also), class = "ptcate_error")
  }
  expect_error(average_effect(harm_fit, outcome = "pain"), "bleed", class = "ptcate_error_argument")
  expect_error(average_effect(harm_fit, by = ~bleed), "outcome", class = "ptcate_error_argument")
})

test_that("a further outcome has the estimates of a fit to it", {
  own <- quick_fit(harms[-(6:7)], stay ~ ., control = one_split)
  expect_equal(average_effect(harm_fit, outcome = "stay"), average_effect(own))
  expect_equal(
    average_effect(harm_fit, "treated", ~region, outcome = "stay"),
    average_effect(own, "treated", ~region)
  )
  expect_identical(
    average_effect(slim(harm_fit), outcome = "stay"), average_effect(harm_fit, outcome = "stay")
  )
})

test_that("the rule's change in a further outcome is near the truth, also on new rows", {
  new <- with_harms(4000, 2)
  truth <- mean((predict(harm_fit, new, "decision") == "1") * 0.3 * new$member)
  for (rows in list(NULL, new)) {
    table <- policy_value(harm_fit, rows, outcome = "bleed")
    rule <- table[table$selected, ]
    expect_lt(abs(rule$gain - truth), 3 * rule$gain_std_error)
    expect_equal(table$value[table$rule == "observed"], mean((rows %||% harms)$bleed))
  }
})

test_that("missing further outcomes are corrected for, through splits and update()", {
  data <- harms[1:600, ]
  data$stay[data$score > 0 & data$w == 1 & seq_len(600) %% 2 == 0] <- NA
  expect_message(
    fit <- quick_fit(data, also = ~ stay + I(bleed > 0), control = ptcate_control(repeats = 2)),
    "`stay` is missing"
  )
  expect_identical(nobs(fit), 600L)
  effect <- average_effect(fit, outcome = "stay")
  expect_lt(abs(effect$estimate + mean(data$score)), 2.5 * effect$std_error)
  again <- suppressMessages(update(fit, gamma = 0))
  expect_equal(average_effect(again, outcome = "stay"), effect)
})

test_that("an audit's groups add up to the whole, with the shares of predict()", {
  withr::local_pdf(NULL)
  new <- with_harms(500, 3)
  for (rows in list(NULL, new)) {
    audit <- policy_value(harm_fit, rows, by = ~region)
    rule <- audit[audit$selected, ]
    whole <- policy_value(harm_fit, rows)
    data <- rows %||% harms
    treated <- predict(harm_fit, data, "decision") == "1"
    expect_equal(rule$share_treated, as.vector(tapply(treated, data$region, mean)))
    expect_equal(weighted.mean(rule$gain, rule$rows), whole$gain[whole$selected])
  }
  expect_output(print(audit), "south")
  expect_silent(ggplot2::ggplotGrob(plot(audit)))
  expect_warning(
    thin <- policy_value(harm_fit, outcome = "bleed", by = seq_len(1500) <= 4),
    class = "ptcate_warning_small_group"
  )
  expect_identical(is.na(thin$gain[thin$selected]), c(FALSE, TRUE))
})
