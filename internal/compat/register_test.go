package compat

import _ "spate/internal/analysis" // Registers the kinds of margins and the methods.
