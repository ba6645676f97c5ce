// Package phrase writes numbers and lists as they stand in a sentence.
package phrase

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// List joins items as in "a, b and c".
func List(items []string) string {
	if n := len(items); n > 1 {
		return strings.Join(items[:n-1], ", ") + " and " + items[n-1]
	}
	return strings.Join(items, "")
}

// AllOf names things of one kind, as in "stations A and B".
func AllOf(kind string, names []string) string {
	if len(names) != 1 {
		kind += "s"
	}
	return kind + " " + List(names)
}

// SomeOf is [AllOf] for the first few things, and counts the rest.
func SomeOf(kind string, names []string) string {
	const shown = 5
	if n := len(names); n > shown+1 {
		names = append(slices.Clone(names[:shown]), fmt.Sprintf("%d more", n-shown))
	}
	return AllOf(kind, names)
}

// Integer writes a count with commas between the thousands.
func Integer(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", Integer(n/1000), n%1000)
}

// Count returns n with its noun in the right number.
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Integer(n) + " " + noun
}

// Exact writes x with the fewest digits that give it back, and no exponent.
func Exact(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// Percent writes a share as a whole percentage.
func Percent(share float64) string {
	if share < 0.01 {
		return "under 1%"
	}
	return fmt.Sprintf("%.0f%%", 100*share)
}

// Capital raises the first letter, which must be ASCII.
func Capital(text string) string { return strings.ToUpper(text[:1]) + text[1:] }

// Number formats x for a reader: three significant digits, or all of the whole part, with a true
// minus sign. What is not finite becomes a dash.
func Number(x float64) string {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return "–"
	}
	if x == 0 {
		return "0"
	}
	// Rounding may carry into the next power of ten, so the exponent is read after it.
	mantissa, power, _ := strings.Cut(strconv.FormatFloat(x, 'e', 2, 64), "e")
	exponent, _ := strconv.Atoi(power)
	if exponent < -4 || exponent > 8 {
		return TrueMinus(mantissa + "e" + strconv.Itoa(exponent))
	}
	// Temperatures near 100 differ in their first decimal.
	if exponent == 2 {
		return TrueMinus(strconv.FormatFloat(x, 'f', 1, 64))
	}
	return TrueMinus(strconv.FormatFloat(x, 'f', max(0, 2-exponent), 64))
}

// TrueMinus replaces the hyphens of a number by minus signs.
func TrueMinus(number string) string { return strings.ReplaceAll(number, "-", "−") }
