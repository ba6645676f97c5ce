package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"io"
	"net/url"

	"spate/internal/analysis"
	"spate/internal/analysis/spec"
	"spate/internal/analysis/terms"
	"spate/internal/dataset"
	"spate/internal/outdir"
	"spate/internal/report/bundle"
)

const outHelp = "The folder for the tables and figures. It is made if need be; files of the same names in it are replaced, but never a file that the command reads."

// fit runs one analysis and writes its exports.
func fit(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	flags := flag.NewFlagSet("fit", flag.ContinueOnError)
	input := inputFlags(flags)
	out := flags.String("out", "", outHelp)
	at := flags.String("at", "", "A table of ungauged points, laid out like the stations. They become further rows of return-levels.csv.")
	values := specFlags(flags, spec.Fields)
	if err := parseFlags(flags, "[--stations FILE] --maxima FILE --out FOLDER [flags]", args, stdout); err != nil {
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
	folder := outdir.Folder{Path: *out, Inputs: input.paths}
	if *at != "" {
		folder.Inputs = append(folder.Inputs, outdir.Input{Flag: "at", Path: *at})
		points, err := terms.ReadPoints(data, dataset.FromPath(*at))
		if err != nil {
			return err
		}
		spec.Points = append(spec.Points, points...)
	}
	source := bundle.Source{Input: input.files, Spec: spec}
	err = folder.Check(bundle.ForeseenFiles(data, source))
	if err != nil {
		return err
	}

	progress := newProgressLine(stderr)
	result, err := analysis.Run(ctx, data, spec, analysis.Options{Progress: progress.show})
	progress.clear()
	if err != nil {
		return err
	}
	kept, err := bundle.WriteFolder(folder, result, source)
	if err != nil {
		return err
	}
	for _, path := range kept {
		fmt.Fprintf(stderr, "Note: %s is not from this run. It was kept, because it may have been changed since an earlier run wrote it.\n", path)
	}
	if err := printSummary(stdout, result); err != nil {
		return err
	}
	_, err = fmt.Fprintf(stdout, "\nThe tables and figures are in %s\n", *out)
	return err
}

// specFlags adds a repeatable flag for each of these settings of an analysis, and returns the values that they fill.
func specFlags(flags *flag.FlagSet, fields []spec.Field) url.Values {
	values := url.Values{}
	for _, field := range fields {
		help := field.Help
		for _, c := range field.Choices {
			help += "\n- " + c.Value + ": " + cmp.Or(c.Help, c.Label)
		}
		valueFlag(flags, values, field.Name, help, field.Default)
	}
	return values
}
