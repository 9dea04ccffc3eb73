# Saves a network fit and a linear fit in the installed version's format, with what they must keep
# giving. Run it from the root, once per format. It refuses to replace a fixture: those are a
# promise to users.

library(ptcate)
source("tests/testthat/helper-data.R")

with_gaps <- function(data) {
  data$score[seq(1, nrow(data), 11)] <- NA
  data$day <- as.Date("2024-01-01") + seq_len(nrow(data)) %% 50
  data$w <- factor(data$w, 0:1, c("usual", "new"))
  data
}

for (name in c("network", "linear")) {
  fit <- ptcate(y ~ poly(age, 2) + score + member + region + day, with_gaps(make_trial(200)), "w",
    cost = 0.1, effect_model = if (name == "linear") "linear" else "mlp", gamma = 0.9, folds = 2,
    seed = 1
  )
  newdata <- with_gaps(make_trial(40, 2))
  types <- c("effect", "decision", "probability", "alpha")
  path <- sprintf("tests/testthat/fixtures/format-%d-%s.rds", fit$format, name)
  stopifnot(!file.exists(path))
  saveRDS(compress = "xz", file = path, list(
    fit = fit, newdata = newdata,
    predictions = sapply(types, predict, object = fit, newdata = newdata, simplify = FALSE),
    out_of_fold = predict(fit), out_of_fold_alpha = predict(fit, type = "alpha"),
    policy_value = policy_value(fit, newdata), glance = glance(fit), gain_curve = gain_curve(fit)
  ))
}
