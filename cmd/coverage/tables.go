package main

import (
	"fmt"
	"maps"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"spate/internal/extremes/regional/regionaltest"
	"spate/internal/study"
)

// coverageTable gives each share with its standard error between networks, whose places share their errors.
func coverageTable(trials []trial) study.Table {
	table := study.Table{{"95% intervals for", "All networks", "Rain", "Rivers"}}
	for _, quantity := range quantities {
		var shares [2][]float64
		for _, t := range trials {
			if share, ok := t.covered[quantity]; ok {
				shares[t.kind] = append(shares[t.kind], 100*share)
			}
		}
		if all := slices.Concat(shares[:]...); all != nil {
			table = append(table, []string{quantity, percent(all), percent(shares[regionaltest.Rain]), percent(shares[regionaltest.River])})
		}
	}
	return table
}

func percent(shares []float64) string {
	mean, sd := stat.MeanStdDev(shares, nil)
	return fmt.Sprintf("%.1f ± %.1f%%", mean, stat.StdErr(sd, float64(len(shares))))
}

func failureTable(trials []trial) study.Table {
	counts := map[string]int{}
	for _, t := range trials {
		for _, name := range t.failed {
			counts[name]++
		}
		if t.failed != nil {
			counts["Any check"]++
		}
	}
	table := study.Table{{"Check", fmt.Sprint("Failures in ", len(trials))}}
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		table = append(table, []string{name, strconv.Itoa(counts[name])})
	}
	return table
}
