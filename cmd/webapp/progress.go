package main

import (
	"fmt"
	"io"
	"os"
	"time"
	"unicode/utf8"

	"github.com/mattn/go-isatty"

	"spate/internal/analysis/checkpoint"
)

// lineWidth keeps a rewritten line from wrapping on a terminal of 80 columns.
const lineWidth = 79

// progressLine shows how far a run has come. On a terminal it rewrites one line. Elsewhere, as in
// a log, it adds a line for each stage and each tenth of the work.
type progressLine struct {
	w        io.Writer
	terminal bool
	// shown is the line last written, and stage and tenth the state that it described.
	shown, stage string
	tenth        int
}

func newProgressLine(w io.Writer) *progressLine {
	file, ok := w.(*os.File)
	return &progressLine{w: w, terminal: ok && isatty.IsTerminal(file.Fd())}
}

func (l *progressLine) show(p checkpoint.Progress) {
	line := fmt.Sprintf("%3d%%  %s", int(100*p.Fraction), p.Stage)
	if left := p.Remaining.Round(time.Second); left > 0 {
		line += fmt.Sprintf(", about %v left", left)
	}
	tenth := int(10 * p.Fraction)
	switch {
	case l.terminal && line != l.shown:
		fmt.Fprintf(l.w, "\r%-*.*s", l.width(), lineWidth, line)
	case !l.terminal && (p.Stage != l.stage || tenth != l.tenth):
		fmt.Fprintln(l.w, line)
	}
	l.shown, l.stage, l.tenth = line, p.Stage, tenth
}

// clear leaves a terminal ready for the next message.
func (l *progressLine) clear() {
	if l.terminal && l.shown != "" {
		fmt.Fprintf(l.w, "\r%*s\r", l.width(), "")
	}
}

// width is the number of columns that the next write must cover.
func (l *progressLine) width() int { return min(utf8.RuneCountInString(l.shown), lineWidth) }
