# A right-censored time, summed up to a horizon.

censored_outcome <- function() {
  is_duration <- function(outcome) outcome$reading$estimand == "rmst"
  label <- function(outcome) {
    horizon <- time_text(outcome$reading$horizon)
    if (is_duration(outcome)) {
      paste(time_unit(outcome$reading), "without the event, of the first", horizon)
    } else {
      paste("the chance of no event in", horizon, time_unit(outcome$reading))
    }
  }
  list(
    fields = function(incomplete, reading) c(incomplete, reading[c("horizon", "estimand")]),
    label = label,
    unit = function(outcome) if (is_duration(outcome)) outcome$reading[["unit"]],
    size = function(outcome, text, sign) {
      if (!is_duration(outcome)) {
        return(plain_outcome()$size(outcome, text, sign))
      }
      paste(
        format(text, justify = "right"), ifelse(sign < 0, "fewer", "more"),
        time_unit(outcome$reading), "of the first", time_text(outcome$reading$horizon)
      )
    },
    subject = function(outcome) NULL,
    line = function(fit) paste0("Outcome ", fit$outcome$name, ": ", label(fit$outcome)),
    tally = function(fit) paste0(", ", big(fit$counts$unseen), " censored early"),
    is_chance = Negate(is_duration),
    followed = "followed to the horizon",
    remedy = "Use an earlier `horizon`, or fit"
  )
}

time_unit <- function(reading) {
  reading[["unit"]] %||% "time units"
}
