trial <- make_trial()

test_that("dates and numbers never become categories in silence", {
  day <- as.Date("2022-08-01") + trial$age
  for (form in c("%d %b %Y", "%d.%m.%Y", "%B %d, %Y", "%d-%b-%y", "%Y-%m-%d", "%d%b%Y")) {
    text <- withr::with_locale(c(LC_TIME = "C"), format(day, form))
    for (values in list(text, factor(text))) {
      said <- tryCatch(quick_fit(with_column(trial, "age", values)), condition = conditionMessage)
      expect_match(said, "dates stored as text")
    }
  }
  expect_warning(quick_fit(transform(trial, age = factor(age))), "numbers stored as a factor")
  expect_silent(quick_fit(trial, y ~ factor(age)))
  expect_silent(quick_fit(cbind(trial, school = factor(1:20))))
})

test_that("row numbers from a file are pointed out, unless they were asked for", {
  for (name in c("X", "...1", "V1")) {
    data <- with_column(trial, name, 1:400)[trial$age > 25, ]
    expect_warning(quick_fit(data), "row numbers", class = "ptcate_warning_row_numbers")
  }
  expect_silent(quick_fit(cbind(trial, X = 1:400), y ~ X + age))
  expect_silent(quick_fit(cbind(trial, X = sin(1:400))))
})

test_that("a level with a stray stop or full-width letters is pointed out", {
  for (level in c("west.", "\uff57est")) {
    data <- with_column(trial, "region", replace(as.character(trial$region), 1, level))
    expect_warning(quick_fit(data), "\"west\"", class = "ptcate_warning_levels")
  }
})

test_that("named arms go by name", {
  reference <- quick_fit(trial)
  for (arms in list(c(treated = 1, control = 0), c(1, Control = 0), c(a = 0, b = 1))) {
    expect_same_fit(quick_fit(trial, arms = arms), reference)
  }
  expect_error(quick_fit(trial, arms = c(control = 0, control = 1)), class = "ptcate_error")
})

test_that("a cost on arms in alphabetical order says which arm bears it", {
  data <- transform(trial, w = factor(c("placebo", "drug")[w + 1]))
  expect_warning(quick_fit(data, cost = 0.2), "\"placebo\" is", class = "ptcate_warning_arms")
  expect_warning(predict(quick_fit(data), data, "decision", cost = 0.1), "\"placebo\" is")
  expect_silent(quick_fit(data, cost = 0.2, arms = c("placebo", "drug")))
  expect_silent(quick_fit(transform(trial, w = factor(c("control", "drug")[w + 1])), cost = 0.2))
})

test_that("a cost or price as it was paid is pointed out", {
  expect_warning(quick_fit(trial, cost = 0.2 * w), "`cost`", class = "ptcate_warning_paid")
  expect_warning(quick_fit(trial, budget = 0.3, price = age * w), class = "ptcate_warning_paid")
  expect_silent(quick_fit(trial, cost = 0.2 * member))
})

test_that("an equal chance is shared among the arms picked, and a wrong one pointed out", {
  data <- make_arms()
  pair <- function(chance) {
    suppressMessages(arms_fit(data, arms = c("usual", "shot"), propensity = chance, gamma = 0))
  }
  expect_same_fit(expect_silent(pair(1 / 3)), pair(0.5), data, data)
  expect_warning(pair(0.75), "gives it 75%", class = "ptcate_warning_propensity")
})
