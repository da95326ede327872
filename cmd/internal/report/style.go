package report

import (
	"io"
	"math"
	"os"

	"golang.org/x/term"

	"github.com/pacstl/pacstl/runtime"
)

// Style says how text may be dressed. The zero Style is plain.
type Style struct {
	Color bool

	terminal *os.File // the output, if it is one
}

// IsTerminal reports whether w is a terminal.
func IsTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// StyleFor returns colour for a terminal, unless NO_COLOR is set.
func StyleFor(w io.Writer) Style {
	if !IsTerminal(w) {
		return Style{}
	}
	return Style{Color: os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb", terminal: w.(*os.File)}
}

// width returns the terminal's width as it is now. Other output has no limit.
func (s Style) width() int {
	if s.terminal != nil {
		if width, _, err := term.GetSize(int(s.terminal.Fd())); err == nil && width > 0 {
			return width
		}
	}
	return math.MaxInt
}

func (s Style) paint(code, text string) string {
	if !s.Color {
		return text
	}
	return "\x1b[" + code + "m" + text + "\x1b[0m"
}

// Verdict shows a verdict. The word carries the meaning; colour only repeats it.
func (s Style) Verdict(v runtime.Verdict) string {
	return s.paint(map[runtime.Verdict]string{runtime.True: "1;32", runtime.False: "1;31", runtime.Undefined: "1;33"}[v], v.String())
}

// Faint dims text.
func (s Style) Faint(text string) string { return s.paint("2", text) }
