package spec

import (
	"regexp"
	"strconv"

	"spate/internal/fault"
)

// YearSpan is the years from first to last.
type YearSpan struct {
	first, last int
	Text        string
}

func (s YearSpan) Holds(year int) bool { return s.first <= year && year <= s.last }

var (
	yearSpanPattern = regexp.MustCompile(`^(\d{1,6})(?:-(\d{1,6}))?$`)
	yearDash        = regexp.MustCompile(`\s*[-–:]\s*`)
)

// ParseYears reads a list such as "1990, 2001-2005".
func ParseYears(text string) ([]YearSpan, error) {
	var spans []YearSpan
	for _, word := range listItems(yearDash.ReplaceAllString(text, "-")) {
		m := yearSpanPattern.FindStringSubmatch(word)
		if m == nil {
			return nil, fault.Inputf("exclude-years", "exclude-years: %q is not a year or a span of years. Write, for example, 1990,2001-2005.", word)
		}
		first, _ := strconv.Atoi(m[1])
		last, err := strconv.Atoi(m[2])
		if err != nil {
			last = first
		}
		if last < first {
			return nil, fault.Inputf("exclude-years", "exclude-years: %s runs backwards. Give both years in full, the earlier first.", word)
		}
		spans = append(spans, YearSpan{first, last, word})
	}
	return spans, nil
}
