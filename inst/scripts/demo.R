# Installs ptcate, runs an example, and saves its plot.
#   Rscript inst/scripts/demo.R             the README's, on pension plans and savings
#   Rscript inst/scripts/demo.R colon       a colon cancer trial that comes with R
#   Rscript inst/scripts/demo.R hillstrom   an e-mail experiment; see ?hillstrom for its source

demos <- list(
  savings = function() {
    install_lacking(c(wooldridge = "0.0"))
    ptcate::ptcate(
      nettfa ~ inc + age + fsize + marr + male, wooldridge::k401ksubs,
      treatment = "e401k", budget = 0.3, effect_model = "tree", seed = 1
    )
  },
  colon = function() {
    install_lacking(c(survival = "0.0"))
    ptcate::ptcate(
      survival::Surv(time, status) ~
        nodes + sex + age + extent + differ + obstruct + perfor + adhere + surg,
      data = survival::colon[survival::colon$etype == 2, ],
      treatment = "rx", arms = c("Obs", "Lev", "Lev+5FU"), cost = c(Lev = 10, "Lev+5FU" = 60),
      horizon = 5 * 365, effect_model = "tree", seed = 1
    )
  },
  hillstrom = function() {
    ptcate::ptcate(
      visit ~ recency + history + mens + womens + zip_code + newbie + channel,
      data = ptcate::hillstrom(), treatment = "segment", arms = c("No E-Mail", "Womens E-Mail"),
      cost = 0.04, effect_model = "tree", seed = 1
    )
  }
)

name <- c(commandArgs(trailingOnly = TRUE), "savings")[1]
if (!name %in% names(demos)) stop("The demos are: ", toString(names(demos)), call. = FALSE)

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
root <- normalizePath(file.path(dirname(gsub("~+~", " ", script, fixed = TRUE)), "..", ".."))
source(file.path(root, "inst", "scripts", "setup.R"))
compile_quickly()
install_ptcate(root)

info <- ptcate::ptcate_info()
cat("Instruction set ", info$instruction_set, ", ", info$threads, " threads\n\n", sep = "")
fit <- demos[[name]]()
print(fit)
picture <- paste0("ptcate-", name, ".png")
ggplot2::ggsave(picture, plot(fit), width = 7.5, height = 4.4, dpi = 120)
cat("\nSaved the plot as ", picture, "\n", sep = "")
