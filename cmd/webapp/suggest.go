package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"slices"

	"spate/internal/analysis/choose"
	"spate/internal/analysis/spec"
	"spate/internal/report/compare"
)

// suggest prints candidate models, best first, as CSV.
func suggest(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	flags := flag.NewFlagSet("suggest", flag.ContinueOnError)
	input := inputFlags(flags)
	values := specFlags(flags, slices.DeleteFunc(slices.Clone(spec.Fields), func(f spec.Field) bool {
		return !slices.Contains(choose.SuggestFields, f.Name)
	}))
	if err := parseFlags(flags, "[--stations FILE] --maxima FILE [flags]", args, stdout); err != nil {
		return err
	}
	spec, err := spec.Parse(values)
	if err != nil {
		return err
	}
	data, err := input.read(stderr)
	if err != nil {
		return err
	}
	ranking, err := choose.Suggest(ctx, data, spec)
	if err != nil {
		return err
	}
	for _, note := range ranking.Notes {
		fmt.Fprintln(stderr, "Note:", note)
	}
	return compare.RankingTable(ranking).Write(stdout)
}
