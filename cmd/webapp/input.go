package main

import (
	"flag"
	"fmt"
	"io"
	"net/url"
	"strings"

	"spate/internal/dataset"
	"spate/internal/fault"
	"spate/internal/outdir"
)

// input is what the flags say of a network's files and of how to read them.
type input struct {
	files   dataset.Input
	options url.Values
	// paths says where the files are.
	paths []outdir.Input
}

// inputFlags adds the flags for reading a network, and returns the input that they fill.
func inputFlags(flags *flag.FlagSet) *input {
	in := &input{options: url.Values{}}
	add := func(name string, files *[]dataset.File) func(string) error {
		return func(path string) error {
			if path != "" {
				*files = append(*files, dataset.FromPath(path))
				in.paths = append(in.paths, outdir.Input{Flag: name, Path: path})
			}
			return nil
		}
	}
	flags.Func("stations", "A table of stations, with their ids, coordinates and any other columns: text, a workbook or a USGS site file. Repeat the flag for more files. Leave it out for a single station, or if the values come with their coordinates.", add("stations", &in.files.Stations))
	flags.Func("maxima", "A table of annual extremes, or of daily or monthly values: text, a workbook or a USGS peak file. Repeat the flag for more files.", add("maxima", &in.files.Maxima))
	for _, field := range dataset.OptionFields {
		help := field.Help
		if field.Choices != nil {
			help += "\nOne of: " + strings.Join(field.Choices, ", ")
		}
		valueFlag(flags, in.options, field.Name, help, field.Default)
	}
	return in
}

// read reads the network and prints its notes.
func (in *input) read(stderr io.Writer) (data *dataset.Dataset, err error) {
	if len(in.files.Maxima) == 0 {
		return nil, fault.Inputf("maxima", "--maxima is missing. Give it the file of values.")
	}
	if in.files.Options, err = dataset.ParseOptions(in.options); err != nil {
		return nil, err
	}
	if data, err = dataset.Read(in.files); err != nil {
		return nil, err
	}
	for _, note := range data.Notes {
		fmt.Fprintln(stderr, "Note:", note)
	}
	return data, nil
}
