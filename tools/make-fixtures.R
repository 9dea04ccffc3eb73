# Saves a fit of each kind in the installed version's format, with what it must keep answering. Run
# it from the root, once per format. It refuses to replace a fixture: those are a promise to users.
#   Rscript tools/make-fixtures.R [folder]

library(ptcate)
source("tests/testthat/helper-data.R")
source("tests/testthat/helper-saved.R")

with_gaps <- function(data) {
  data$score[seq(1, nrow(data), 11)] <- NA
  data$day <- as.Date("2024-01-01") + seq_len(nrow(data)) %% 50
  data$w <- factor(data$w, 0:1, c("usual", "new"))
  data
}

trial <- with_gaps(make_trial(300))
people <- with_gaps(make_trial(40, 2))
drugs <- transform(make_arms(300)[c("a", "b", "c", "w", "y")], site = 1:60, size = 1:2)
patients <- make_arms(40, 2)[c("a", "b", "c")]
cohort <- withr::with_seed(1, {
  event <- rexp(300, exp(-drugs$y / 2))
  lost <- rexp(300, 0.3)
  transform(drugs, days = 365 * pmin(event, lost), died = event <= lost)
})
# An outcome that grows with one score, which a model holds as an index.
growth <- transform(drugs, y = exp(a + b + c / 2 + (w == "shot")) + y / 20)
growth$y[seq(1, 300, 9)] <- NA
harmful <- transform(trial, harm = (w == "new") * age / 50 + sin(seq_len(300)))
cohort$cause <- factor(cohort$died * (1 + seq_len(300) %% 2), 0:2, c("alive", "cancer", "heart"))
given <- withr::with_seed(2, transform(
  drugs,
  offer = rbinom(300, 1, 0.5), keen = rnorm(300), u = runif(300), noise = rnorm(300, sd = 0.3)
))
given <- transform(given, w = offer + keen / 2 > 0.5, amount = u * ifelse(a > 0.5, 4, 10))
given <- transform(
  given,
  y = keen / 2 + w * (0.5 + a) + noise, result = (1 + b) * sqrt(amount) + noise
)

shared <- list(treatment = "w", gamma = c(0, 0.9), folds = 2, seed = 1)
formula <- y ~ poly(age, 2) + score + member + region + day
kinds <- list(
  network = list(formula, trial, cost = 0.1),
  limits = list(
    formula, harmful,
    cost = 0.1, effect_model = "linear", also = ~harm, limits = list(
      limit_outcome("harm", at_most = 0.15), limit_share("new", at_least = 0.05),
      limit_disparity(~member, at_most = 0.05)
    )
  ),
  points = list(y ~ ., trial, cost = 0.1, effect_model = "points"),
  lots = list(
    y ~ a + b + c, drugs,
    arms = three_arms, effect_model = learner_tree(depth = 1), budget = 0.15
  ),
  arms = list(
    y ~ a + b + c, drugs,
    arms = three_arms, cost = c(pill = 0.1, shot = 0.2), price = c(pill = 1, shot = 2),
    budget = 0.6, weights = "size", clusters = "site"
  ),
  censoring = list(
    survival::Surv(days, died) ~ a + b + c, cohort,
    arms = three_arms, horizon = 365
  ),
  dropout = list(y ~ a + b + c, growth, arms = three_arms, missing_outcome = "model"),
  overlap = list(formula, subset(with_gaps(make_trial(700)), w == "usual" | age < 52)),
  causes = list(
    survival::Surv(days, cause) ~ a + b + c, cohort,
    arms = three_arms[1:2], horizon = 365, cause = "cancer", effect_model = "tree"
  ),
  instrument = list(y ~ a + b, given, instrument = "offer", cost = 0.2, effect_model = "linear"),
  dose = list(
    result ~ a + b, given,
    treatment = NULL, dose = "amount", doses = c(1, 3, 8), cost = 0.2
  )
)

folder <- c(commandArgs(trailingOnly = TRUE), "tests/testthat/fixtures")[1]
for (name in names(kinds)) {
  own <- kinds[[name]]
  fit <- do.call(ptcate, c(own, shared[!names(shared) %in% names(own)]))
  newdata <- if ("age" %in% names(own[[2]])) people else patients
  path <- file.path(folder, sprintf("format-%d-%s.rds", fit$format, name))
  stopifnot(!file.exists(path))
  # Not every question applies to every kind: a dose has no propensity.
  answers <- sapply(names(saved_questions), simplify = FALSE, function(question) {
    tryCatch(saved_answer(question, fit, newdata), ptcate_error_argument = function(error) {
      message("No answer to `", question, "` for ", name, ".")
    })
  })
  answers <- Filter(length, answers)
  saveRDS(list(fit = fit, newdata = newdata, answers = answers), path, compress = "xz")
}
