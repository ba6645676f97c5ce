package result

import (
	"fmt"
	"math"
	"slices"
)

// MissesStations reports whether the checks found response surfaces to be off at some stations.
func (r *Result) MissesStations() bool {
	if r.Traits().FollowsGauges {
		return false
	}
	return r.Checks.HeldOut != nil && slices.Contains(r.Checks.HeldOut.Missed, true) ||
		slices.ContainsFunc(r.Checks.List, func(c Check) bool { return c.Name == CheckStations && c.Failed })
}

// Missed reports whether the checks found the margins to be off at station s.
func (r *Result) Missed(s int) bool { return s < len(r.Checks.Stations) && r.Checks.Stations[s].Missed }

// DoNotUse heads a result whose levels are [Result.Condemned].
const DoNotUse = "Do not use these levels"

// Condemned returns a sentence on why the levels are not to be used at all, or "". That is so where response
// surfaces miss most stations: those that fail the check one by one, or lie over grossMiss standard deviations out.
func (r *Result) Condemned() string {
	// Chance puts about one station in two hundred this far out, in its level or its variability.
	const grossMiss = 3
	if !r.MissesStations() {
		return ""
	}
	off := 0
	for _, s := range r.Checks.Stations {
		if s.Missed || max(math.Abs(s.Shift), math.Abs(s.Spread)) > grossMiss {
			off++
		}
	}
	if 2*off <= len(r.Checks.Stations) {
		return ""
	}
	return fmt.Sprintf("The %s are far off at %d of the %d stations, so the levels and their intervals are wrong over most of the network.", r.Spec.MarginInfo().Noun, off, len(r.Checks.Stations))
}
