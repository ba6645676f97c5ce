package main

import (
	"context"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"spate/internal/analysis/eta"
	"spate/internal/analysis/spec"
)

// estimate sets the form's forecast beside the wall time of each whole run that other sections made, or of one.
func (b *bench) estimate(ctx context.Context) error {
	if _, err := b.fit(ctx, swiss, smithFlags); err != nil {
		return err
	}
	var ratios []float64
	for _, cost := range b.fits {
		values := url.Values{}
		for flag := range slices.Chunk(strings.Fields(cost.flags), 2) {
			values.Set(strings.TrimPrefix(flag[0], "--"), flag[1])
		}
		spec, err := spec.Parse(values)
		if err != nil {
			return err
		}
		d, err := b.read(cost.network)
		if err != nil {
			return err
		}
		forecast, err := eta.Forecast(ctx, d, spec)
		if err != nil {
			return err
		}
		ratios = append(ratios, forecast.Wall.Seconds()/cost.wall.Seconds())
	}
	least, most := slices.Min(ratios), slices.Max(ratios)
	b.add(target{
		fmt.Sprintf("Time estimated against time taken, in the %d whole runs", len(ratios)),
		fmt.Sprintf("%.2f to %.2f×", least, most), "Within a factor of 2", verdictOf(least >= 0.5 && most <= 2),
	})
	return nil
}
