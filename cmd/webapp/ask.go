package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"spate/internal/analysis/checkpoint"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/fault"
	"spate/internal/outdir"
	"spate/internal/question"
	"spate/internal/report"
	"spate/internal/report/bundle"
)

// ask answers a question from the folder of a finished run.
func ask(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	if len(args) == 0 {
		return fault.Inputf("", "The question is missing. %s", questionList())
	}
	q, ok := question.Named(args[0])
	switch {
	case asksHelp(args[0]):
		_, err := fmt.Fprintf(stdout, "Usage: webapp ask QUESTION --run FOLDER --out FOLDER [flags]\n\n%s\n", questionList())
		return err
	case !ok:
		return fault.Inputf("", "%q is not a question, which must come straight after \"ask\". %s", args[0], questionList())
	}
	flags := flag.NewFlagSet("ask "+q.Name, flag.ContinueOnError)
	run := flags.String("run", "", "The folder that \"webapp fit\" wrote, or an unzipped report.zip.")
	out := flags.String("out", "", outHelp)
	values := questionFlags(flags, q)
	if err := parseFlags(flags, "--run FOLDER --out FOLDER [flags]\n\n"+strings.Join(wrap(q.Title+" "+q.Help), "\n"), args[1:], stdout); err != nil {
		return err
	}
	result, err := readResult(*run)
	if err != nil {
		return err
	}
	in, err := questionInput(q, values)
	if err != nil {
		return err
	}
	folder := outdir.Folder{Path: *out, Inputs: questionPaths(q, in, *run)}
	err = folder.Check([]outdir.File{{Name: "answer.txt"}})
	if err != nil {
		return err
	}

	var turn sync.Mutex
	progress, start := newProgressLine(stderr), time.Now()
	answer, err := q.Respond(ctx, result, in, func(fraction float64) {
		turn.Lock()
		defer turn.Unlock()
		if time.Since(start) > time.Second {
			progress.show(checkpoint.Progress{Stage: "Working out the answer", Fraction: fraction})
		}
	})
	progress.clear()
	if err != nil {
		return err
	}
	exports := answer.Exports(result)
	err = bundle.WriteFiles(folder, exports)
	if err != nil {
		return err
	}
	if err := exports[0].Write(stdout); err != nil {
		return err
	}
	_, err = fmt.Fprintf(stdout, "\nThe tables and figures are in %s\n", *out)
	return err
}

func questionList() string {
	var list strings.Builder
	list.WriteString("The questions are:\n\n")
	for _, q := range question.All {
		fmt.Fprintf(&list, "  %-16s%s\n", q.Name, q.Title)
	}
	return list.String() + "\nRun \"webapp help ask QUESTION\" to see its flags."
}

// questionFlags adds a flag for each of a question's fields, and returns the values that they fill.
func questionFlags(flags *flag.FlagSet, q question.Question) url.Values {
	var fields []spec.Field
	for _, f := range q.Fields {
		help := f.Label + ". " + f.Help + map[question.Kind]string{
			question.Stations: "\nGive ids, separated by commas.",
			question.File:     "\nGive the path of a file.",
			question.Lines:    "\nRepeat the flag for each line.",
			question.Points:   "\nRepeat the flag for each place.",
		}[f.Kind]
		fields = append(fields, spec.Field{Name: f.Name, Help: help, Default: f.Default, Choices: f.Choices})
	}
	return specFlags(flags, fields)
}

// questionInput reads the files that the values name.
func questionInput(q question.Question, values url.Values) (question.Input, error) {
	in := question.Input{Values: values, Files: map[string]question.Upload{}}
	for _, f := range q.Fields {
		if path := in.Get(f.Name); f.Kind == question.File && path != "" {
			content, err := os.ReadFile(path)
			if err != nil {
				return in, fault.Inputf(f.Name, "--%s: %v. Check the path.", f.Name, err)
			}
			in.Files[f.Name] = question.Upload{Name: filepath.Base(path), Data: content}
		}
	}
	return in, nil
}

// questionPaths lists the files that a question reads.
func questionPaths(q question.Question, in question.Input, run string) []outdir.Input {
	paths := []outdir.Input{{Flag: "run", Path: filepath.Join(run, report.ResultName)}}
	for _, f := range q.Fields {
		if f.Kind == question.File && in.Get(f.Name) != "" {
			paths = append(paths, outdir.Input{Flag: f.Name, Path: in.Get(f.Name)})
		}
	}
	return paths
}

func readResult(dir string) (*result.Result, error) {
	const remedy = "Give it a folder that \"webapp fit\" wrote, or an unzipped report.zip."
	if dir == "" {
		return nil, fault.Inputf("run", "--run is missing. %s", remedy)
	}
	path := filepath.Join(dir, report.ResultName)
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, fault.Inputf("run", "--run: %v. %s", err, remedy)
	}
	return report.ReadResult(path, content)
}
