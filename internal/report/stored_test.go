package report

import (
	"encoding"
	"encoding/gob"
	"flag"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
)

// The lists in testdata may only grow: never change or remove a line. Add what is new with
//
//	go test ./internal/report -run TestStored -append-stored
var appendStored = flag.Bool("append-stored", false, "add new stored fields and settings to their lists")

// storedFields lists each path under a type that gob stores, with its kind. Gob knows nothing of
// the names of types, of pointers or of the widths of numbers, so neither does the list.
func storedFields(path string, t reflect.Type) []string {
	for t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	pointer := reflect.PointerTo(t)
	if pointer.Implements(reflect.TypeFor[gob.GobEncoder]()) || pointer.Implements(reflect.TypeFor[encoding.BinaryMarshaler]()) {
		return []string{path + " self-encoded"}
	}
	switch t.Kind() {
	case reflect.Struct:
		var lines []string
		for field := range t.Fields() {
			if field.IsExported() {
				lines = append(lines, storedFields(path+"."+field.Name, field.Type)...)
			}
		}
		return lines
	case reflect.Slice:
		return storedFields(path+"[]", t.Elem())
	case reflect.Array:
		return storedFields(fmt.Sprintf("%s[%d]", path, t.Len()), t.Elem())
	case reflect.Map:
		return storedFields(fmt.Sprintf("%s[%s]", path, kindOf(t.Key())), t.Elem())
	}
	return []string{path + " " + kindOf(t)}
}

func kindOf(t reflect.Type) string {
	return strings.TrimRight(t.Kind().String(), "0123456789")
}

// checkGrowth fails for each line of the list that is no longer present, and returns those that it has yet to list.
func checkGrowth(t *testing.T, list string, present []string) (unlisted []string) {
	t.Helper()
	content, err := os.ReadFile(list)
	if err != nil {
		t.Fatal(err)
	}
	listed := strings.FieldsFunc(string(content), func(r rune) bool { return r == '\n' || r == '\r' })
	for _, line := range listed {
		if !slices.Contains(present, line) {
			t.Errorf("%q is gone, so what earlier releases stored would be misread", line)
		}
	}
	unlisted = slices.DeleteFunc(slices.Clone(present), func(line string) bool { return slices.Contains(listed, line) })
	if !*appendStored {
		return unlisted
	}
	err = os.WriteFile(list, []byte(strings.Join(append(listed, unlisted...), "\n")+"\n"), 0o644)
	if err != nil {
		t.Fatal(err)
	}
	return nil
}

// Gob reads a renamed field as zero, with no error.
func TestStoredFieldsOnlyGrow(t *testing.T) {
	// The database stores a result and a data set on their own, and the file holds both.
	present := storedFields("file", reflect.TypeFor[resultFile]())
	for _, line := range slices.Concat(
		storedFields("file.Result", reflect.TypeFor[result.Result]()),
		storedFields("file.Result.Data", reflect.TypeFor[dataset.Dataset]()),
	) {
		if !slices.Contains(present, line) {
			t.Errorf("the database stores %q and the file does not, so it needs a list of its own", line)
		}
	}
	for _, line := range checkGrowth(t, "testdata/stored-fields.txt", present) {
		t.Errorf("%q is new. Run this test with -append-stored, and commit the list", line)
	}
}

// A run's settings are stored as words, which are parsed again. A new one need not be listed before its release.
func TestStoredSettingsOnlyGrow(t *testing.T) {
	var present []string
	for _, field := range spec.Fields {
		present = append(present, field.Name)
		for _, choice := range field.Choices {
			present = append(present, field.Name+"="+choice.Value)
		}
	}
	checkGrowth(t, "testdata/stored-settings.txt", present)
}

func TestStoredConstantsKeepTheirValues(t *testing.T) {
	kinds := []result.Kind{result.Location, result.Scale, result.Shape, result.Level}
	if !slices.Equal(kinds, []result.Kind{0, 1, 2, 3}) {
		t.Errorf("the kinds are %v, so stored latent fields would go to the wrong GEV parameter", kinds)
	}
	if result.LatentJitter != 1e-6 {
		t.Error("stored latent fields were drawn with a jitter of 1e-6")
	}
	checks := []string{
		result.CheckStations, result.CheckMargins, result.CheckPairs, result.CheckTriplets, result.CheckGroups,
		result.CheckHeldOut, result.CheckSpread, result.CheckChains, result.CheckESS, result.CheckTolerance,
		result.CheckCoverage, result.CheckSummaries, result.CheckPriors,
		result.CheckFit, result.CheckInfluence, result.CheckMethods, result.CheckRecord, result.CheckReach,
	}
	want := strings.Fields(`check-stations check-margins check-pairs check-triplets check-groups
		check-held-out check-spread check-chains check-sample-size check-tolerance
		check-coverage check-summaries check-priors
		check-fit check-influence check-methods check-record check-reach`)
	if !slices.Equal(checks, want) {
		t.Errorf("the checks are stored as %v, but are now %v", want, checks)
	}
}
