# What a saved fit must keep answering. tools/make-fixtures.R stores these beside each fit, so add
# questions freely, but never change or remove one.

prediction_questions <- lapply(
  c(
    effect = "effect", decision = "decision", probability = "probability", alpha = "alpha",
    supported = "supported", outcome = "outcome", propensity = "propensity"
  ),
  function(type) function(fit, newdata) predict(fit, newdata, type)
)

saved_questions <- c(prediction_questions, list(
  interval = function(fit, newdata) predict(fit, newdata, interval = "confidence"),
  slim_effect = function(fit, newdata) predict(slim(fit), newdata, gamma = 0),
  out_of_fold = function(fit, newdata) predict(fit),
  out_of_fold_alpha = function(fit, newdata) predict(fit, type = "alpha"),
  glance = function(fit, newdata) glance(fit),
  policy_value = function(fit, newdata) policy_value(fit),
  average_effect = function(fit, newdata) average_effect(fit, "overlap"),
  gain_curve = function(fit, newdata) gain_curve(fit),
  calibration = function(fit, newdata) calibration(fit),
  balance = function(fit, newdata) balance(fit),
  rule = function(fit, newdata) {
    if (fit$settings$effect_model$kind != "mlp") as.data.frame(rule(fit))
  },
  keyed = function(fit, newdata) predict(fit, newdata, "decision", key = 9e9 - seq_len(40)^3),
  out_of_fold_decision = function(fit, newdata) predict(fit, type = "decision"),
  groups = function(fit, newdata) average_effect(fit, by = seq_len(nobs(fit)) %% 2),
  audit = function(fit, newdata) policy_value(fit, by = seq_len(nobs(fit)) %% 2),
  limits = function(fit, newdata) summary(fit)$limits,
  further = function(fit, newdata) policy_value(fit, outcome = names(fit[["also"]])[1]),
  sensitivity = function(fit, newdata) sensitivity(fit, 0.05),
  default_average = function(fit, newdata) average_effect(fit)
))

# Later releases may add columns and attributes to a table.
saved_answer <- function(question, fit, newdata, columns = TRUE) {
  answer <- suppressWarnings(
    suppressMessages(saved_questions[[question]](fit, newdata)),
    classes = c("ptcate_warning_overlap", "ptcate_warning_balance")
  )
  if (is.data.frame(answer)) c(answer)[columns] else answer
}
