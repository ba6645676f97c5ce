package templates

import (
	"slices"
	"strconv"

	"spate/internal/dataset"
	"spate/internal/phrase"
	"spate/internal/screen"
)

// Screening is a data set's stations with their flags.
type Screening struct {
	// Rows has first the stations that are flagged, of which there are Flagged.
	Rows    []Screened
	Flagged int
	// Raised lists the checks that some station failed.
	Raised []screen.Check
}

// Screened is a station and what the screening found there.
type Screened struct {
	Station dataset.Station
	Found   screen.Station
}

// NewScreening pairs the stations of d with their screening.
func NewScreening(d *dataset.Dataset, found []screen.Station) Screening {
	var doubtful, short, sound []Screened
	for s, station := range d.Stations {
		switch row := (Screened{station, found[s]}); {
		case len(row.Found.Flags) == 0:
			sound = append(sound, row)
		case len(row.Found.Flags) == 1 && row.Found.Failed(screen.Short):
			short = append(short, row)
		default:
			doubtful = append(doubtful, row)
		}
	}
	return Screening{Rows: slices.Concat(doubtful, short, sound), Flagged: len(doubtful) + len(short), Raised: screen.Raised(found)}
}

func (s Screening) verdict() string {
	text := "Each record was checked for length, trend, outliers, ties, discordancy and fit to the GEV. "
	if len(s.Rows) == 1 {
		text = "The record was checked for length, trend, outliers, ties and fit to the GEV. "
	}
	if s.Flagged == 0 {
		return text + "Nothing is flagged."
	}
	return text + "A flag is a reason to look, and changes nothing: about one sound record in twenty gets one by chance."
}

// numbers returns the cells under [screeningColumns].
func (s Screened) numbers() []string {
	return []string{strconv.Itoa(s.Found.Years), phrase.Number(10 * s.Found.Slope), phrase.Number(s.Found.Discordancy)}
}

var screeningColumns = []string{"Years", "Trend a decade", "Discordancy"}
