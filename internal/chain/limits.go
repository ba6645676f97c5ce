package chain

// MinDiagnosticESS is the effective sample size below which a sampler's own noise swamps its checks.
const MinDiagnosticESS = 100
