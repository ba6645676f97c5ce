// Package sampledata holds the sample networks that are built into the binary.
// Each folder's README gives the source and the terms of its data.
package sampledata

import (
	"embed"
	"io"
	"slices"

	"spate/internal/dataset"
)

//go:generate go run ./generate .

//go:embed */stations.csv */maxima.csv
var files embed.FS

// Sample is a network that can be analysed without an upload.
type Sample struct {
	// Key is the name of the sample's folder.
	Key, Title, Description string
	Input                   dataset.Input
}

// All returns the samples, the real network first.
func All() []Sample {
	return []Sample{
		newSample("colorado-wettest-month", "Colorado: wettest month",
			"The rain total of each year's wettest month, in mm, at 32 stations in and around Colorado, 1948–1997. These are monthly totals, not daily maxima. NOAA records, from the R package fields (GPL 2 or later)."),
		newSample("simulated-rivers", "Simulated river floods",
			"Simulated annual peak flows, in m³/s, at 36 made-up gauges with drainage areas from 5 to 5,000 km² and records of 30 to 60 years. The truth is known: floods grow as drainage area to the power 0.8, and each catchment has a character of its own."),
		newSample("simulated-smith", "Simulated Smith storms",
			"60 simulated years at 25 stations, with a few gaps. The truth is known: Smith dependence with cov11 = 400, cov12 = 120 and cov22 = 225 km², location and scale linear in x and y, and shape 0.1."),
	}
}

// Named returns the sample with a key, or the zero one.
func Named(key string) Sample {
	all := All()
	if i := slices.IndexFunc(all, func(s Sample) bool { return s.Key == key }); i >= 0 {
		return all[i]
	}
	return Sample{}
}

func newSample(key, title, description string) Sample {
	file := func(name string) []dataset.File {
		return []dataset.File{{Name: name, Open: func() (io.ReadCloser, error) { return files.Open(key + "/" + name) }}}
	}
	return Sample{Key: key, Title: title, Description: description,
		Input: dataset.Input{Stations: file("stations.csv"), Maxima: file("maxima.csv")}}
}
