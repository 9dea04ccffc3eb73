test_that("decisions threshold the effect at the cost, in the user's labels", {
  data <- make_trial()
  data$w <- factor(data$w, 1:0, c("call", "wait"))
  fit <- quick_fit(data, arms = c("wait", "call"), cost = 0.3)
  expected <- function(cost) {
    factor(ifelse(predict(fit, data) > cost, "call", "wait"), c("wait", "call"))
  }
  expect_identical(predict(fit, data, "decision"), expected(0.3))
  expect_identical(
    suppressMessages(predict(fit, data, "decision", cost = data$age / 100)),
    expected(data$age / 100)
  )
  expect_identical(predict(fit, data, "probability") > 0.5, expected(0.3) == "call")
  expect_identical(
    predict(fit, type = "probability") > 0.5, predict(fit, type = "decision") == "call"
  )
  expect_equal(mean(predict(fit, data, "decision") == "call"), glance(fit)$share_treated)
})

test_that("a cost per row is used in the fit and looked up in new data", {
  data <- make_trial()
  data$price <- rep(c(-1, 1), 200)
  fit <- quick_fit(data, cost = "price")
  expect_false("price" %in% importance(fit)$variable)
  expect_identical(predict(fit, data, "decision") == "1", predict(fit, data) > data$price)
  expect_identical(predict(fit, type = "decision") == "1", predict(fit) > data$price)
  expect_error(predict(fit, make_trial(), "decision"), "price", class = "ptcate_error")
  expect_error(
    predict(quick_fit(cost = data$price), data, "decision"), "cost",
    class = "ptcate_error"
  )
})

test_that("a budget is never exceeded, never wasted, and goes to the largest net benefit", {
  fit <- quick_fit(gamma = 0)
  new <- make_trial(100, 2)
  cost <- new$age / 100
  net <- predict(fit, new) - cost
  for (percent in c(0, 1, 7, 29, 57, 100)) {
    treated <- predict(fit, new, "decision", cost = cost, budget = percent / 100) == "1"
    expect_identical(treated, net > 0 & rank(-net) <= percent)
  }
  expect_identical(sum(predict(fit, new, "decision", budget = 0.109) == "1"), 10L)
})

test_that("ties under a budget go to the earlier rows", {
  fit <- quick_fit(modifiers = ~region, gamma = 0)
  decisions <- predict(fit, data.frame(region = rep("south", 10)), "decision", budget = 0.3)
  expect_identical(which(decisions == "1"), 1:3)
})

test_that("a cost or budget far from the retargeted threshold is pointed out", {
  fit <- quick_fit(gamma = 0.9)
  expect_message(predict(fit, type = "decision", cost = 2), class = "ptcate_message_threshold")
  expect_message(predict(fit, type = "decision", budget = 0.05), class = "ptcate_message_threshold")
  expect_silent(predict(fit, type = "decision", cost = 0.05, budget = 0.9))
  expect_silent(predict(fit, type = "decision", cost = 2, gamma = 0))
})

test_that("one row gives one value and no rows none, whatever else is in the batch", {
  fit <- quick_fit(formula = y ~ poly(score, 2) + region)
  new <- make_trial(5000, 2)
  for (type in c("effect", "decision", "probability", "alpha")) {
    whole <- predict(fit, new, type)
    expect_identical(predict(fit, new[4321, ], type), whole[4321])
    expect_identical(predict(fit, new[0, ], type), whole[0])
  }
})

test_that("coefficients are on the covariates' own scales and reproduce predictions", {
  data <- make_trial()
  data$day <- as.Date("2024-01-01") + seq_len(400) %% 90
  data$sex <- rep(c("m", "f"), each = 200)
  formula <- y ~ log(age) + score * member + region + day + sex
  fit <- quick_fit(data, formula, effect_model = "linear")
  x <- model.matrix(formula, data)
  for (gamma in c(0, 0.9)) {
    expect_named(quiet_coef(fit, gamma), colnames(x))
    expect_equal(
      unname(drop(x %*% quiet_coef(fit, gamma))), predict(fit, data, gamma = gamma),
      tolerance = 1e-5
    )
  }
  expect_error(coef(quick_fit()), "linear", class = "ptcate_error")
})

test_that("a missing value has its own points", {
  data <- make_trial()
  data$score[1:40] <- NA
  data$region[30:60] <- NA
  fit <- quick_fit(data, y ~ score + region, effect_model = "linear")
  x <- with(data, cbind(1, score, is.na(score), region == "south", region == "west", is.na(region)))
  expect_equal(
    drop(replace(x, is.na(x), 0) %*% quiet_coef(fit)), predict(fit, data),
    tolerance = 1e-5
  )
})

test_that("the printed scorecard can be applied by hand", {
  data <- make_trial()
  fit <- quick_fit(data, y ~ age + region, effect_model = "linear", cost = 0.25)
  lines <- capture.output(print(fit))
  points <- function(item) as.double(sub(".* ", "", grep(item, lines, value = TRUE)))
  by_hand <- points("start with") + 50 * points("per unit of age") + points("if region is south")
  expect_equal(by_hand, predict(fit, data.frame(age = 50, region = "south")), tolerance = 1e-3)
  expect_match(lines, "if the total is above 0.25", all = FALSE)
})

test_that("tidiers agree with the accessors", {
  data <- make_trial()
  fit <- quick_fit(data, effect_model = "linear")
  points <- quiet_coef(fit)
  expect_identical(
    suppressMessages(tidy(fit)), data.frame(term = names(points), estimate = unname(points))
  )
  expect_identical(tidy(fit, "path")[1:11], as.data.frame(policy_value(fit)))
  expect_identical(
    glance(fit)[c("nobs", "average_effect")],
    data.frame(nobs = 400L, average_effect = average_effect(fit)$estimate)
  )
  expect_identical(
    augment(fit),
    cbind(
      data,
      .effect = predict(fit), .decision = predict(fit, type = "decision"), .fitted = predict(fit)
    )
  )
  expect_identical(augment(fit, data[1:5, ])$.effect, predict(fit, data[1:5, ]))
})
