package report

import (
	"spate/internal/analysis/overview"
	"spate/internal/report/artifact"
	"spate/internal/seq"
)

// DataExports lists the tables and figures of a data set.
func DataExports(o *overview.Overview) []artifact.Export {
	tables := []artifact.Export{notesExport(o.Data, nil), screeningTable(o.Data), SiteFits(o).Export()}
	if len(o.Data.Stations) > 1 {
		tables = append(tables, pairsTable(o))
	}
	return append(tables, seq.Map(DataFigures(o), artifact.Figure.Export)...)
}
