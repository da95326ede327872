package cli

import (
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"
)

const (
	progressDelay    = 500 * time.Millisecond // quicker work shows no bar at all
	progressInterval = 100 * time.Millisecond
)

// progressBar draws how far long work has come, on one line of a terminal.
type progressBar struct {
	out     io.Writer
	label   string
	columns int
	next    time.Time // of the next drawing
	drawn   int       // columns that the last drawing took
}

// newProgressBar returns nil unless standard error is a terminal.
func newProgressBar(cmd *cobra.Command, label string) *progressBar {
	out, ok := cmd.ErrOrStderr().(*os.File)
	if !ok || !term.IsTerminal(int(out.Fd())) {
		return nil
	}
	columns, _, err := term.GetSize(int(out.Fd()))
	if err != nil || columns < 1 {
		columns = 80
	}
	return &progressBar{out: out, label: label, columns: columns, next: time.Now().Add(progressDelay)}
}

// showProgress returns a callback for the share of the work that is done, and a
// function that wipes the bar. The callback is nil unless standard error is a terminal.
func showProgress(cmd *cobra.Command, label string) (progress func(done float64), wipe func()) {
	bar := newProgressBar(cmd, label)
	if bar == nil {
		return nil, func() {}
	}
	return func(done float64) { bar.draw(done, time.Now()) }, bar.wipe
}

// showRuns is showProgress for judging runs. Where their number is not known, it
// shows only how many there have been.
func showRuns(cmd *cobra.Command) (progress func(runs int, done float64), wipe func()) {
	bar := newProgressBar(cmd, "judging")
	if bar == nil {
		return nil, func() {}
	}
	return func(runs int, done float64) {
		if now := time.Now(); done > 0 {
			bar.draw(done, now)
		} else if !now.Before(bar.next) {
			bar.show(fmt.Sprintf("%s %d runs", bar.label, runs), now)
		}
	}, bar.wipe
}

func (b *progressBar) draw(done float64, now time.Time) {
	if now.Before(b.next) {
		return
	}
	done = min(max(done, 0), 1)
	line := fmt.Sprintf("%s %3.0f%%", b.label, 100*done)
	// A line that reaches the last column wraps, and cannot be redrawn.
	if width := min(b.columns-len(line)-4, 40); width > 0 {
		filled := int(done * float64(width))
		line += " [" + strings.Repeat("=", filled) + strings.Repeat(" ", width-filled) + "]"
	}
	b.show(line, now)
}

func (b *progressBar) show(line string, now time.Time) {
	b.next = now.Add(progressInterval)
	line = line[max(len(line)-b.columns+1, 0):]
	b.drawn = len(line)
	fmt.Fprint(b.out, "\r", line)
}

func (b *progressBar) wipe() {
	if b.drawn > 0 {
		fmt.Fprint(b.out, "\r", strings.Repeat(" ", b.drawn), "\r")
		b.drawn = 0
	}
}
