# An event that others may forestall, by a horizon: its risk, or the time lost to it. A single kind
# of event is the case of one cause.

competing_outcome <- function() {
  is_duration <- function(outcome) outcome$reading$estimand == "time_lost"
  span <- function(outcome) time_text(outcome$reading$horizon)
  times <- function(outcome) {
    time_words(replace(outcome, "name", outcome[["part_of"]] %||% outcome$name))
  }
  brief <- function(outcome) {
    lead <- if (is_duration(outcome)) paste(times(outcome), "lost to") else "the risk of"
    paste(lead, cause_text(outcome))
  }
  label <- function(outcome) {
    if (is_duration(outcome)) {
      paste0(brief(outcome), ", of the first ", span(outcome))
    } else {
      paste(brief(outcome), "within", span(outcome), times(outcome))
    }
  }
  utils::modifyList(censored_outcome(), list(
    fields = function(incomplete, reading) {
      c(
        incomplete, reading[c("horizon", "estimand")],
        cause = cause_code(reading), causes = max(length(reading[["causes"]]), 1L)
      )
    },
    label = label,
    brief = brief,
    unit = function(outcome) if (is_duration(outcome)) outcome$reading[["unit"]],
    size = function(outcome, text, sign) {
      if (!is_duration(outcome)) {
        return(plain_outcome()$size(outcome, text, sign))
      }
      paste(
        format(text, justify = "right"), ifelse(sign < 0, "fewer", "more"),
        times(outcome), "lost of the first", span(outcome)
      )
    },
    signs = function(outcome) if (is_duration(outcome)) c("fewer", "more"),
    line = function(fit) {
      censoring <- fit$outcome$reading[["censoring"]]
      paste0(
        "Outcome ", fit$outcome$name, ": ", label(fit$outcome),
        if (!is.null(censoring)) paste0("; ", quoted(censoring), " is censoring")
      )
    },
    is_chance = Negate(is_duration)
  ))
}

cause_text <- function(outcome) {
  cause <- outcome$reading[["cause"]]
  if (is.null(cause)) "the event" else quoted(cause)
}
