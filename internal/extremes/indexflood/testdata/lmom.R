# Writes lmomrfa.csv and ratios.csv. Run it in this folder: Rscript lmom.R ../../../../../shared/data
library(lmom)
library(lmomRFA)
networks <- c("colorado-wettest-month", "swiss-rain", "colorado-daily-rain", "dutch-wind", "midwest-heat",
              "canada-atlantic-flow")
families <- c("glo", "gev", "gno", "pe3", "gpa")

set.seed(1)
results <- sapply(networks, function(network) {
  d <- read.csv(file.path(commandArgs(TRUE)[1], network, "maxima.csv"), check.names = FALSE)
  records <- if ("value" %in% names(d)) split(d$value, d$station) else lapply(d[-1], function(v) v[!is.na(v)])
  sites <- regsamlmu(records)
  test <- regtst(sites, nsim = 20000)
  fit <- regfit(sites, "gev")
  c(values = sum(lengths(records)),
    setNames(test$rmom[2:4], c("l_cv", "l_skewness", "l_kurtosis")),
    setNames(test$rpara[3:4], c("kappa_k", "kappa_h")),
    setNames(test$vobs, paste0("v", 1:3)),
    setNames(test$H, paste0("h", 1:3)),
    setNames(test$t4fit, paste0("tau4_", families)),
    setNames(test$Z, paste0("z_", families)),
    setNames(fit$para, c("gev_xi", "gev_alpha", "gev_k")),
    growth_100 = regquant(0.99, fit)[[1]])
})
write.csv(data.frame(quantity = rownames(results), signif(results, 9), check.names = FALSE), "lmomrfa.csv",
          row.names = FALSE, quote = FALSE)

# Points of the ratio diagram, by lmom's numerical integration of each quantile function.
shapes <- list(glo = c(-0.5, 0.2), gev = c(-0.5, -0.1, 0, 0.3, 2), gno = c(-2, -0.5, -0.01, 1),
               pe3 = c(-1, 0.005, 0.02, 0.1, 0.5, 2, 6), gpa = c(-0.4, 0, 2))
points <- do.call(rbind, lapply(families, function(family) {
  ratios <- sapply(shapes[[family]], function(shape) {
    lmrq(get(paste0("qua", family)), para = c(0, 1, shape), order = 1:4, acc = 1e-8, subdiv = 1000)[3:4]
  })
  data.frame(family = toupper(family), l_skewness = round(ratios[1, ], 9), l_kurtosis = round(ratios[2, ], 9))
}))
write.csv(points, "ratios.csv", row.names = FALSE, quote = FALSE)
