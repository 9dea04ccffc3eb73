# Fits and tables on which a query must agree with predict(). The tests run them in SQLite, and
# tools/check-databases.R in all four engines.

odd_levels <- c(
  "O'Brien", "back\\slash\\", "\"; DROP TABLE people; --", "${user.name}", "Z\u00fcrich", "%s ? v1",
  "two\nlines", "\\'"
)

odd_name <- "it's \"a\" `b`; \\ %s v2"

sql_trial <- function(n = 600, seed = 1) {
  withr::local_seed(seed)
  data <- make_trial(n, seed)
  data$day <- as.Date("2019-12-01") + sample(0:900, n, TRUE)
  data$seen <- as.POSIXct("2021-03-01", "UTC") + sample(1e7, n) + 0.25
  data$wait <- as.difftime(sample(100, n, TRUE), units = "hours")
  data$grade <- ordered(sample(c("low", "mid", "top"), n, TRUE))
  data$sex <- sample(c("f", "m"), n, TRUE)
  data$dose <- sample(c(0.5, 1, 1e5), n, TRUE)
  data$fee <- round(runif(n), 2)
  data[[odd_name]] <- sample(odd_levels, n, TRUE)
  data$y <- data$y + data$w * (
    2 * (data[[odd_name]] %in% odd_levels[c(2, 4, 8)]) + (data$day > "2021-01-01") - 1.5
  )
  for (name in c("score", "region", "member", "day", "sex")) data[[name]][sample(n, n / 20)] <- NA
  data
}

# With what training never saw: new levels, blanks, gaps in every column, and far values.
sql_people <- function() {
  data <- sql_trial(300, 2)
  data$region <- replace(as.character(data$region), 1:4, c("east", "", " \t\u00a0", "NORTH"))
  data$sex[5:6] <- c("x", "")
  data[[odd_name]][7:8] <- c("O''Brien", "back\\\\slash\\\\")
  data$score[9:13] <- c(NaN, 40, -25, 0, 1.5)
  data$dose[14] <- 7
  data$day[15:17] <- as.Date(c("1969-12-28", "2000-02-29", "2100-03-01"))
  data[18:19, setdiff(names(data), "fee")] <- NA
  # Keys at both ends of what a lot takes.
  data$key <- c(2^53 - 1, 1 - 2^53, 0, 2^31 + -2:1, 7919 * seq_len(293)^4)
  data[setdiff(names(data), c("w", "y"))]
}

# One fold and known nuisances, since only the form of the rule matters.
sql_fit <- function(formula, effect_model, data = sql_trial(), ..., gamma = 0) {
  suppressWarnings(ptcate(formula, data, "w",
    nuisances = data.frame(mu0 = data$age / 25, mu1 = data$age / 25), propensity = 0.5,
    pseudo_outcome = "DR", effect_model = effect_model, gamma = gamma, folds = 1, seed = 1, ...
  ))
}

# Every shape of term, also of an index, and a deep network, with random weights, whatever a learner
# would choose.
with_random_model <- function(fit, activation) {
  withr::local_seed(1)
  design <- fit$recipe$design
  model <- fit$path$points[[1]]$effect
  model$indices <- list(model)
  levels <- c(lengths(design$levels)[design$order], index = 0)
  factors <- do.call(rbind, lapply(seq_along(levels), function(column) {
    if (levels[column] > 0) {
      codes <- seq_len(levels[column] + 1)
      data.frame(column, shape = c(rep(6L, length(codes)), 7L), knot = c(codes, 0))
    } else {
      data.frame(column, shape = c(0:5, 7L), knot = rnorm(7, sd = 0.5))
    }
  }))
  count <- nrow(factors)
  size <- c(rep(1L, count), 0L, rep(2:3, 10))
  terms <- c(list(size = size), factors[c(seq_len(count), sample(count, 50, TRUE)), ])
  model[c("terms", "inputs")] <- list(terms)
  model$coefficients <- rnorm(length(size), sd = 0.1)
  model$hidden <- c(5L, 4L, 3L)
  model$activation <- activation
  model$weights <- c(rnorm(5 * length(size) + 5, sd = 0.2), rnorm(24 + 15 + 4))
  fit$path$points[[1]]$effect <- model
  fit
}

sql_formulas <- list(
  numbers = y ~ log(age) + sqrt(score) + exp(score / 9) + I(age^2) + I(abs(score)^0.7) + sin(age) +
    I(age %% 7) + I(-age %/% 10) + round(age / 2) + floor(score) + ceiling(score) + log1p(fee) +
    as.integer(score) + log10(dose) + log(age, 2) + pmin(1 / (age - 30), 2) + scale(score) +
    pmax(score, fee, na.rm = TRUE) + pmax(log(fee), -3) + I(age - mean(age)) + sign(score),
  bases = y ~ poly(score, 3) + poly(fee, 2, raw = TRUE) + splines::ns(age, 3) +
    splines::bs(fee, df = 5, degree = 2) + cut(age, c(20, 30, 50, 65)) +
    cut(fee, c(-Inf, 0.5, Inf), right = FALSE),
  logic = y ~ I(age > 40 & !member) + I(score < 0 | sex == "f") + is.na(score) + I(member * age) +
    ifelse(score > 0, "up", sex) + ifelse(member, age, 0) + I(region %in% c("south", NA)) +
    I(age %in% 20:35) + xor(member, fee > 0.5) + factor(member),
  levels = y ~ factor(dose) + factor(age %/% 20) + as.integer(grade) + I(grade >= "mid") +
    relevel(region, "west") + interaction(sex, grade) + paste(toupper(sex), member) +
    substr(region, 2, 3) + factor(dose, c(0.5, 1, 1e5), c("low", "low", "high")) +
    I(as.character(grade) != "top"),
  dates = y ~ as.numeric(day - as.Date("2020-01-01")) + I(day >= "2020-06-01") + weekdays(day) +
    months(day) + as.numeric(format(day, "%Y")) + difftime(seen, day, units = "weeks") +
    log(as.numeric(wait)) + I(seen > as.POSIXct("2021-05-01", "UTC")) + I(wait / 2) +
    as.numeric(wait, units = "mins") + trunc(seen),
  products = y ~ region * sex + age:score:member + grade / fee + poly(age, 2):sex,
  unmarked = y ~ sex:age + region:age + member:grade
)

# With an offer that not all take up, and an amount of which the old never get much.
sql_given <- function() {
  withr::local_seed(5)
  data <- sql_trial()
  data$took <- data$w * (runif(600) < 0.7)
  data$amount <- runif(600, 0, ifelse(data$age > 55, 4, 10))
  data$result <- rnorm(600, sd = 0.3) - (data$amount - 11 + data$age / 7)^2 / 8
  data
}

# By name, fits that read `sql_people()`.
sql_fits <- function() {
  linear <- learner_linear(0.01)
  everything <- sql_fit(y ~ ., linear)
  arms <- sql_trial()
  arms$w <- ifelse(arms$w == 0, "it's \\ none", ifelse(seq_len(600) %% 2 == 0, "a;\"b\"", "`c`"))
  arms$y <- arms$y + (arms$w == "`c`") * (45 - arms$age) / 10
  with_arms <- function(...) {
    ptcate(y ~ age + score + region, arms, "w",
      arms = c("it's \\ none", "a;\"b\"", "`c`"), gamma = 0, folds = 1, seed = 1, ...
    )
  }
  given <- sql_given()
  with_given <- function(formula, ...) {
    suppressWarnings(ptcate(formula, given, ..., gamma = c(0, 0.9), folds = 1, seed = 1))
  }
  spend <- sql_trial()
  spend$y <- spend$y / 9 + (1 + spend$w) * exp(spend$age / 15 + 2 * spend$fee + (spend$dose < 1))
  c(
    lapply(sql_formulas, sql_fit, linear),
    lapply(c(tanh = "tanh", relu = "relu", silu = "silu"), with_random_model, fit = everything),
    list(
      linear = everything, tree = sql_fit(y ~ ., learner_tree(3, bins = 8)),
      points = sql_fit(y ~ ., "points", cost = "fee"), constant = sql_fit(y ~ fee, "tree"),
      tied = sql_fit(y ~ region + member, linear, budget = 0.3),
      lower = sql_fit(-y ~ ., "tree", maximize = FALSE, budget = 0.1, price = "fee"),
      limited = sql_fit(y ~ age + score + region, linear, limits = list(
        limit_share(1, at_least = 0.6), limit_disparity(~region, 0.1), limit_outcome("fee", 0.2)
      )),
      growth = ptcate(y ~ age + fee + factor(dose), spend, "w", gamma = 0, folds = 1, seed = 1),
      arms = with_arms(cost = list("a;\"b\"" = "fee", "`c`" = 0.1)),
      `arms tree` = with_arms(effect_model = "tree", budget = 0.4),
      `limited tree` = with_arms(effect_model = "tree", limits = list(
        limit_share("`c`", at_most = 0.2), limit_disparity(~grade, 0.1)
      )),
      instrument = with_given(y ~ age + score, "took", instrument = "w", budget = 0.3),
      doses = with_given(result ~ age + score, dose = "amount", cost = "fee", budget = 2),
      `doses tree` = with_given(
        result ~ age + score,
        dose = "amount", cost = function(dose) dose^2 / 50, effect_model = "tree"
      )
    )
  )
}

# Columns for the types that engines have beyond R's own. `far` holds what overflows or underflows.
typed_people <- function(n = 400) {
  withr::local_seed(3)
  start <- as.POSIXct("2021-03-01", "UTC") + sample(1e7, n) + 0.25
  data.frame(
    id = seq_len(n), age = sample(20:70, n, TRUE), code = sample(c("a", "bb", "a b", NA), n, TRUE),
    town = sample(c("ely", "Ely", "ELY", "rye"), n, TRUE), rate = sample(1:9 / 10, n, TRUE),
    amount = round(runif(n, 0, 3), 2), flag = sample(c(TRUE, FALSE, NA), n, TRUE), start,
    end = start + 86400 * runif(n, 1, 60), answer = sample(c(1:3, 8L, 9L), n, TRUE),
    years = sample(c(20:60, rep(999L, 9)), n, TRUE), wait = sample(100, n, TRUE),
    far = c(Inf, -Inf, 1e-200, -1e-200, 1e200, -1e200, 1e19, 0, runif(n - 8, -9, 9))
  )
}

# By name, fits to those rows as a client has read them back.
typed_fits <- function(people) {
  data <- withr::with_seed(4, transform(people, w = rbinom(nrow(people), 1, 0.5)))
  marks <- (data$town == "Ely") + startsWith(paste(data$code), "b") + data$flag %in% TRUE
  data$y <- data$age / 25 + data$w * (3 * (data$rate > 0.65) + marks - data$amount)
  data$answer <- structure(
    data$answer,
    labels = c(no = 1L, some = 2L, yes = 3L, unsure = 8L), na_range = 8:9, class = "haven_labelled"
  )
  data$years <- structure(data$years, na_values = 999L, class = "haven_labelled")
  data$wait <- as.difftime(data$wait, units = "hours")
  linear <- function(formula, ...) sql_fit(formula, learner_linear(0.01), data, ...)
  list(
    types = linear(y ~ code + town + rate + amount + flag + start + answer + years),
    tree = sql_fit(y ~ code + town + rate + amount + flag, learner_tree(3), data),
    edges = linear(
      y ~ I(rate >= 0.7) + I(rate == 0.3) + factor(rate) + I(amount > 1.1) + factor(flag) +
        I(town == "ely") + I(code %in% c("a", "bb")) + paste(code, toupper(town))
    ),
    meanings = linear(
      y ~ as.numeric(end - start) + I(answer == "yes") + is.na(answer) + log(years),
      cost = "wait"
    ),
    far = linear(
      y ~ I(floor(far) > 2e19) + I(ceiling(far) < -9) + I(round(far) > 1) + I(far^2 > 4) +
        I(far^3 < 0) + I(far^7 < -1) + I(abs(far)^-2.5 > 1) + I(0.5^far > 1) + is.na(sin(far)) +
        is.na(as.integer(far))
    )
  )
}

# For predict(), which is not told that the table's `wait` is in hours.
with_hours <- function(people) {
  transform(people, wait = as.difftime(people$wait, units = "hours"))
}

in_sqlite <- function(fit, people, table = "people", ...) {
  database <- withr::local_db_connection(DBI::dbConnect(RSQLite::SQLite()))
  DBI::dbWriteTable(database, table, people)
  query <- suppressMessages(as_sql(fit, table, "sqlite", ...), "ptcate_message_lots")
  DBI::dbGetQuery(database, query)
}

# The largest error of the effects, relative to the larger of their size and spread, and the number
# of decisions that differ.
sql_errors <- function(result, fit, people, key = NULL) {
  expected <- function(...) suppressMessages(suppressWarnings(predict(fit, people, ...)))
  effects <- cbind(expected("effect"))
  found <- as.matrix(result[startsWith(names(result), "effect")])
  stopifnot(identical(dim(found), dim(effects)))
  c(
    effect = max(abs(found - effects) / pmax(abs(effects), stats::sd(effects))),
    decisions = sum(result$decision != as.character(expected("decision", key = !!key)))
  )
}
