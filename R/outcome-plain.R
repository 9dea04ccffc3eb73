# An outcome that was seen in full.

plain_outcome <- function() {
  label <- function(outcome) {
    paste0(outcome$name, if (!is.null(outcome[["levels"]])) paste(" =", quoted(outcome$levels[2])))
  }
  list(
    fields = function(incomplete, reading) NULL,
    label = label,
    unit = function(outcome) NULL,
    size = function(outcome, text, sign) {
      format(paste0(ifelse(sign < 0, "-", ""), text), justify = "right")
    },
    subject = function(outcome) paste(" on", label(outcome)),
    line = function(fit) NULL,
    tally = function(fit) NULL,
    is_chance = function(outcome) FALSE
  )
}
