package phrase

import (
	"regexp"
	"strings"
)

var plainWord = regexp.MustCompile(`^[\w./,+:-][\w./,+:=-]*$`)

// ShellQuote quotes a word for a POSIX shell, if it needs that.
func ShellQuote(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
