# openMSE's side of the matched work: Rscript openmse.R PROCEDURE REPLICATES
# Prints one line of name=value pairs. Times are CPU seconds.

suppressPackageStartupMessages({
  library(MSEtool)
  library(SAMtool)
})

operating_model <- function(replicates) {
  model <- suppressMessages(
    new("OM", Albacore, Generic_IncE, Perfect_Info, Perfect_Imp, nsim = replicates, proyears = 30)
  )
  single <- c(seed = 1, nyears = 50, maxage = 19, interval = 1, reps = 1)
  # Each of these is a range, whose two ends are given the same value.
  fixed <- c(
    M = 0.2, Msd = 0, h = 0.75, Perr = 0.5, AC = 0,
    Linf = 100, Linfsd = 0, K = 0.2, Ksd = 0, t0 = -0.5, L50 = 65, L50_95 = 10,
    L5 = 0.6, LFS = 1.05, Vmaxlen = 1, qinc = 0, qcv = 0,
    Size_area_1 = 0.5, Frac_area_1 = 0.5, Prob_staying = 0.5,
    Cobs = 0.05, Iobs = 0.2, CAA_nsamp = 100, CAA_ESS = 100,
    # Lengths cannot be turned off, so they are made as cheap as they can be.
    CAL_nsamp = 2, CAL_ESS = 2
  )
  for (name in names(single)) slot(model, name) <- single[[name]]
  for (name in names(fixed)) slot(model, name) <- c(fixed[[name]], fixed[[name]])
  model@D <- c(0.3, 0.5)
  model@cpars$CAL_bins <- seq(0, 140, by = 20)
  model
}

fits <- new.env()
forget_fits <- function() fits$definite <- fits$gradient <- fits$parameters <- c()

with_40_10 <- function(assess, ...) {
  function(x, Data, reps = 1) {
    fit <- assess(x, Data, ...)
    fits$definite <- c(fits$definite, isTRUE(fit@conv))
    if (isTRUE(fit@conv)) {
      fits$gradient <- c(fits$gradient, max(abs(fit@SD$gradient.fixed)))
      fits$parameters <- c(fits$parameters, length(fit@opt$par))
    }
    HCR40_10(fit, reps = reps)
  }
}

on_the_index <- function(x, Data, reps = 1) {
  index <- Data@Ind[x, ]
  advice <- new("Rec")
  advice@TAC <- mean(Data@Cat[x, 41:50]) * mean(tail(index, 3)) / mean(index[41:50])
  advice
}

arguments <- commandArgs(trailingOnly = TRUE)
Timed <- switch(arguments[1],
  SCA_Pope = with_40_10(SCA_Pope, late_dev = 3),
  SCA = with_40_10(SCA, late_dev = 3),
  SP_SS = with_40_10(SP_SS),
  SP_SS_yearly = with_40_10(SP_SS, n_seas = 1L),
  index = on_the_index,
  stop("there is no procedure ", arguments[1])
)
class(Timed) <- "MP"

# R compiles a function in its first calls, so all of them are called before the clock starts.
Untimed <- structure(on_the_index, class = "MP")
trial <- Simulate(operating_model(2), silent = TRUE)
invisible(Project(trial, "Untimed", silent = TRUE))
for (replicate in 1:2) Timed(replicate, trial@Data)
forget_fits()

cpu <- function() sum(proc.time()[c("user.self", "sys.self")])
model <- operating_model(as.integer(arguments[2]))
began <- cpu()
history <- Simulate(model, silent = TRUE)
simulated <- cpu()
result <- Project(history, "Timed", silent = TRUE)
ended <- cpu()
stopifnot(all(is.finite(result@Catch)))

found <- c(
  history = simulated - began, projection = ended - simulated,
  fits = length(fits$definite), definite = sum(fits$definite),
  converged = sum(fits$gradient < 1e-3), parameters = c(fits$parameters, 0)[1]
)
cat("\n", paste0(names(found), "=", found), "\n")
