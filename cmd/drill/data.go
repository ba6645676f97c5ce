package main

import (
	"archive/zip"
	"bytes"
	"context"
	"fmt"
	"io/fs"
	"math"
	"math/rand/v2"
	"net/url"
	"os"
	"path/filepath"
	"time"

	"github.com/paulmach/orb"

	"spate/internal/extremes/gev"
	"spate/internal/extremes/maxstable"
	"spate/internal/extremes/simulate"
)

// network holds the files of an upload, by the names of their fields.
type network map[string][]byte

// shape names a simulated network.
type shape struct {
	stations, years int
	seed            uint64
}

// simulate returns a network of Smith storms, with a station to every 100 km².
func (s shape) simulate() (network, error) {
	rng, side := rand.New(rand.NewPCG(s.seed, 0)), 10*math.Sqrt(float64(s.stations))
	stations, maxima := []byte("station,x,y\n"), []byte("year")
	points := make([]orb.Point, s.stations)
	for i := range points {
		points[i] = orb.Point{200 + side*rng.Float64(), 200 + side*rng.Float64()}
		stations = fmt.Appendf(stations, "S%d,%.3f,%.3f\n", i, points[i][0], points[i][1])
		maxima = fmt.Appendf(maxima, ",S%d", i)
	}
	fields, err := simulate.Fields(maxstable.Smith{Cov11: 400, Cov12: 120, Cov22: 225}, points, s.years, s.seed)
	if err != nil {
		return nil, err
	}
	for t := range s.years {
		maxima = fmt.Appendf(maxima, "\n%d", 2020-s.years+t)
		for _, record := range fields {
			maxima = fmt.Appendf(maxima, ",%.6f", gev.Dist{Loc: 50, Scale: 10, Shape: 0.1}.FromGumbel(record[t]))
		}
	}
	return network{"stations": stations, "maxima": append(maxima, '\n')}, nil
}

// matches reports whether a files.zip holds the network's files, byte for byte, and no others.
func (n network) matches(archive []byte) bool {
	files, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	if err != nil || len(files.File) != len(n) {
		return false
	}
	for field, sent := range n {
		if stored, err := fs.ReadFile(files, field+"/"+field+".csv"); err != nil || !bytes.Equal(stored, sent) {
			return false
		}
	}
	return true
}

// job is an analysis of a network. Its settings are a query, whose fields are also flags of webapp fit.
type job struct {
	name     string
	data     shape
	settings string
}

var (
	small = shape{25, 60, 1}
	// regional is the size of a typical agency's network.
	regional = shape{80, 50, 1}
)

// reference is the outcome of a job that nothing disturbs.
type reference struct {
	summary []byte
	// took is the time of the whole command.
	took time.Duration
}

// undisturbed returns what webapp fit makes of a job.
func (d *drill) undisturbed(ctx context.Context, j job) (r reference, err error) {
	if r, ok := d.references[j.name]; ok {
		return r, nil
	}
	files, err := j.data.simulate()
	if err != nil {
		return r, err
	}
	settings, err := url.ParseQuery(j.settings)
	if err != nil {
		return r, err
	}
	out := filepath.Join(d.dir, "fit")
	args := []string{"fit", "--out", out}
	for field, content := range files {
		path := filepath.Join(d.dir, field+".csv")
		if err := os.WriteFile(path, content, 0o600); err != nil {
			return r, err
		}
		args = append(args, "--"+field, path)
	}
	for name := range settings {
		args = append(args, "--"+name, settings.Get(name))
	}
	start := time.Now()
	if _, err := output(command(ctx, d.webapp, args...)); err != nil {
		return r, err
	}
	r.took = time.Since(start)
	if r.summary, err = os.ReadFile(filepath.Join(out, "summary.csv")); err != nil {
		return r, err
	}
	d.references[j.name] = r
	return r, nil
}
