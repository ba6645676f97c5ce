package report

import (
	"bytes"
	"fmt"
	"io"
	"strconv"
	"strings"

	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/blob"
	"spate/internal/fault"
	"spate/internal/report/artifact"
	"spate/internal/seq"
)

// ResultName is the name of the file from which questions are answered.
const ResultName = "result.spate"

// The file is a line of resultMark and its version, and then the blob of a [resultFile].
const (
	resultMark    = "Spate result "
	resultVersion = 2
)

// resultFile is stored with encoding/gob: add fields freely, but never rename or retype one.
type resultFile struct {
	Result *result.Result
	// Points holds the spec's points as lines, because gob writes their maps in no fixed order.
	Points string
}

func resultExport(r *result.Result) artifact.Export {
	return artifact.Export{Name: ResultName, Title: "The fit, for “webapp ask”", ContentType: "application/octet-stream", Write: func(w io.Writer) error {
		// Others share r, so it is a copy that loses what differs between repeats of a run.
		whole, err := blob.Encode(r)
		if err != nil {
			return err
		}
		copied, err := blob.Decode[result.Result](whole)
		if err != nil {
			return err
		}
		copied.SimulationSeconds, copied.Spec.Threads, copied.Spec.Points = 0, 0, nil
		if whole, err = blob.Encode(&resultFile{copied, strings.Join(seq.Map(r.Spec.Points, spec.Point.String), "\n")}); err != nil {
			return err
		}
		_, err = fmt.Fprintf(w, "%s%d\n%s", resultMark, resultVersion, whole)
		return err
	}}
}

// ReadResult reads the content of a file named [ResultName]. Messages call it path.
func ReadResult(path string, content []byte) (*result.Result, error) {
	line, rest, _ := bytes.Cut(content, []byte("\n"))
	number, marked := bytes.CutPrefix(line, []byte(resultMark))
	version, err := strconv.Atoi(string(bytes.TrimSpace(number)))
	switch {
	case !marked || err != nil:
		return nil, fault.Inputf("run", "%s is not a result of Spate's. Give --run a folder that \"webapp fit\" wrote, or an unzipped report.zip.", path)
	case version > resultVersion:
		return nil, fault.Inputf("run", "%s was written by a later release of Spate (file version %d, and this one reads up to %d). Use that release or a newer one.", path, version, resultVersion)
	}
	file, err := blob.Decode[resultFile](rest)
	if err != nil || file.Result == nil || file.Result.Data == nil {
		return nil, fault.Inputf("run", "%s is damaged or cut short. Copy it again, or make it anew with the command in report.html.", path)
	}
	if !file.Result.Readable() {
		return nil, fault.Inputf("run", "%s has %s margins, which a later release of Spate wrote and this one does not know. Use that release or a newer one.", path, file.Result.Spec.Margins)
	}
	file.Result.Spec.Points, err = spec.ParsePoints("run", file.Points)
	return file.Result, err
}
