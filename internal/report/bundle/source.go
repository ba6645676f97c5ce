package bundle

import (
	"io"
	"net/url"
	"path"
	"strconv"
	"strings"

	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/phrase"
	"spate/internal/report/artifact"
	"spate/internal/seq"
)

// Source is what a run was made from, and so what can make it again.
type Source struct {
	Input dataset.Input
	// Spec is the run as it was asked for, before any automatic choice.
	Spec spec.Spec
}

// InputExports lists files as they came, under a folder. Their names are made safe and distinct,
// also where case is ignored.
func InputExports(folder string, files []dataset.File) []artifact.Export {
	taken := map[string]bool{}
	return seq.Map(files, func(f dataset.File) artifact.Export {
		base := path.Base(strings.ReplaceAll(f.Name, `\`, "/"))
		name := base
		for n := 2; taken[strings.ToLower(name)] || strings.Trim(name, "./") == ""; n++ {
			name = strconv.Itoa(n) + "-" + strings.Trim(base, "/")
		}
		taken[strings.ToLower(name)] = true
		return artifact.Export{Name: path.Join(folder, name), Title: f.Name, ContentType: "application/octet-stream", Write: func(w io.Writer) error {
			content, err := f.Open()
			if err != nil {
				return err
			}
			defer content.Close()
			_, err = io.Copy(w, content)
			return err
		}}
	})
}

const inputsFolder = "inputs/"

// inputs lists the files, each in a folder named after its flag.
func (s Source) inputs() []artifact.Export {
	return append(InputExports(inputsFolder+"stations", s.Input.Stations), InputExports(inputsFolder+"maxima", s.Input.Maxima)...)
}

// command returns the command, for a POSIX shell, that repeats the run from within its folder. It
// spells out the model's defaults, which a later release may change.
func (s Source) command() string {
	const lineLength = 80
	lines := []string{"webapp fit --out again"}
	add := func(name, value string) {
		flag, last := "--"+name+" "+phrase.ShellQuote(value), len(lines)-1
		if len(lines[last])+len(flag) < lineLength {
			lines[last] += " " + flag
		} else {
			lines = append(lines, flag)
		}
	}
	for _, e := range s.inputs() {
		add(path.Base(path.Dir(e.Name)), e.Name)
	}
	addAll := func(name string, values url.Values) {
		for _, v := range values[name] {
			add(name, v)
		}
	}
	s.Spec.Threads = 0
	options, settings := s.Input.Options.Values(), s.Spec.Values()
	for _, f := range dataset.OptionFields {
		addAll(f.Name, options)
	}
	for _, f := range spec.Fields {
		addAll(f.Name, settings)
	}
	return strings.Join(lines, " \\\n  ")
}
