package report

import (
	"slices"

	"spate/internal/analysis/result"
	"spate/internal/report/artifact"
	"spate/internal/seq"
)

// layout is what differs between the report of a network and that of one station.
type layout interface {
	// words returns the paragraphs of the summary, of which some may be empty.
	words(r *result.Result) []string
	// figures lists those that belong to no check.
	figures(r *result.Result, period float64, station int) []artifact.Figure
	// tables lists those of the fit, after the parameters and the levels.
	tables(r *result.Result) []artifact.Export
}

type (
	networkLayout struct{}
	gaugeLayout   struct{}
)

func layoutOf(r *result.Result) layout {
	if r.Traits().Network {
		return networkLayout{}
	}
	return gaugeLayout{}
}

// RunExports lists the tables and figures of a run.
func RunExports(r *result.Result, v View) []artifact.Export {
	return slices.Concat(
		[]artifact.Export{Parameters(r).Export(), levelsExport(r)},
		layoutOf(r).tables(r),
		[]artifact.Export{drawsTable(r), runExport(r), notesExport(r.Data, r.Warnings), screeningTable(r.Data), resultExport(r)},
		usedPairsTables(r), CheckTables(r), seq.Map(RunFigures(r, v), artifact.Figure.Export))
}

func (networkLayout) tables(r *result.Result) []artifact.Export {
	tables := []artifact.Export{stationGEVTable(r), coefficientsTable(r)}
	if r.Traits().PairwiseFit {
		tables = append(tables, pairwiseTable(r))
	}
	return append(tables, indexFloodExports(r)...)
}

func (gaugeLayout) tables(r *result.Result) []artifact.Export {
	return []artifact.Export{methodsTable(r), methodParametersTable(r), stationGEVTable(r), coefficientsTable(r)}
}
