# A right-censored time, summed up to a horizon.

censored_outcome <- function() {
  is_duration <- function(outcome) outcome$reading$estimand == "rmst"
  label <- function(outcome) {
    horizon <- time_text(outcome$reading$horizon)
    if (is_duration(outcome)) {
      paste(time_words(outcome), "without the event, of the first", horizon)
    } else {
      paste("the chance of no event in", horizon, time_words(outcome))
    }
  }
  list(
    fields = function(incomplete, reading) c(incomplete, reading[c("horizon", "estimand")]),
    label = label,
    unit = function(outcome) if (is_duration(outcome)) time_words(outcome),
    size = function(outcome, text, sign) {
      if (!is_duration(outcome)) {
        return(plain_outcome()$size(outcome, text, sign))
      }
      paste(
        format(text, justify = "right"), ifelse(sign < 0, "fewer", "more"),
        time_words(outcome), "of the first", time_text(outcome$reading$horizon)
      )
    },
    signs = function(outcome) if (is_duration(outcome)) c("fewer", "more"),
    subject = function(outcome) NULL,
    line = function(fit) paste0("Outcome ", fit$outcome$name, ": ", label(fit$outcome)),
    tally = function(fit) {
      if (fit$counts$unseen > 0) paste0(", ", big(fit$counts$unseen), " censored early")
    },
    is_chance = Negate(is_duration),
    followed = "followed to the horizon",
    remedy = "Use an earlier `horizon`, or fit"
  )
}

# Where the unit is not known, it is named after the time's column.
time_words <- function(outcome) {
  time <- sub("^[^(]*\\((time *= *)?([^,]*),.*$", "\\2", outcome$name)
  outcome$reading[["unit"]] %||%
    paste("units of", if (time == outcome$name) "follow-up" else ticked(time))
}
