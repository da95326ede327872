package repl

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/mattn/go-runewidth"

	"github.com/pacstl/pacstl/ast"
	"github.com/pacstl/pacstl/cmd/internal/plot"
	"github.com/pacstl/pacstl/cmd/internal/report"
	"github.com/pacstl/pacstl/internal/text"
)

// A screen is where a session's results and complaints go.
type screen struct {
	out, err io.Writer
	style    report.Style
	warned   []string // by the running entry
	gap      bool     // an empty line is due before more is printed

	script bool
	line   int   // at which the entry being run starts
	failed bool  // some entry has
	broken error // from writing to out
}

// sessionFlag matches a flag of check that the session has as a command.
var sessionFlag = regexp.MustCompile(`(^|[ (])--(at|beta|budget|end|explain|inputs|observed|probability|samples|series|set|shift|tight|tolerance|tube)\b([^-]|$)`)

// inSession turns the advice of the command line into that of the session.
func inSession(advice string) string { return sessionFlag.ReplaceAllString(advice, "$1:$2$3") }

func (s *screen) width() int { return plot.Width(s.out) }

// print writes a page that is safe to print already. Ctrl-C stops a long one.
func (s *screen) print(ctx context.Context, page string) error {
	const piece = 16 << 10 // bytes
	if s.gap {
		page, s.gap = "\n"+page, false
	}
	var b strings.Builder
	folded, width := report.IsTerminal(s.out), s.width()
	for page != "" && ctx.Err() == nil && s.broken == nil {
		var line string
		if line, page, _ = strings.Cut(page, "\n"); folded {
			line = fold(line, width)
		}
		if b.WriteString(line + "\n"); b.Len() >= piece || page == "" {
			_, s.broken = io.WriteString(s.out, b.String())
			b.Reset()
		}
	}
	return ctx.Err()
}

// say prints a line. Users' text may be among args.
func (s *screen) say(format string, args ...any) {
	s.print(context.Background(), text.Printable(fmt.Sprintf(format, args...))+"\n")
}

// note prints an aside.
func (s *screen) note(format string, args ...any) {
	s.print(context.Background(), "  "+s.style.Faint(text.Printable(fmt.Sprintf(format, args...)))+"\n")
}

var (
	colour = regexp.MustCompile("\x1b\\[[0-9;]*m")
	label  = regexp.MustCompile(`^ +(\S+( \S+){0,2}  +)?`)
)

// fold breaks a line between words where it is wider than the window, and
// indents the rest to clear its label.
func fold(line string, width int) string {
	if len(line) <= width {
		return line
	}
	indent := max(runewidth.StringWidth(label.FindString(colour.ReplaceAllString(line, ""))), 2)
	if indent > width/3 {
		indent = 4
	}
	var b strings.Builder
	column := 0
	for i, word := range strings.Split(line, " ") {
		size := runewidth.StringWidth(colour.ReplaceAllString(word, ""))
		if size > 0 && column > indent && column+1+size > width {
			b.WriteString("\n" + strings.Repeat(" ", indent))
			column = indent
		} else if i > 0 && column < width {
			b.WriteString(" ")
			column++
		}
		b.WriteString(word)
		column += size
	}
	return b.String()
}

// complain writes a line to standard error.
func (s *screen) complain(line string) {
	if report.IsTerminal(s.err) {
		line = fold(line, plot.Width(s.err))
	}
	fmt.Fprintln(s.err, line)
}

func (s *screen) warn(format string, args ...any) {
	place := ""
	if s.script {
		place = fmt.Sprintf("%s:%d: ", stdin, s.line)
	}
	s.complain("warning: " + place + inSession(text.Printable(fmt.Sprintf(format, args...))))
}

// warnOnce prints the warnings that the running entry has not given yet.
func (s *screen) warnOnce(warnings ...string) {
	for _, w := range warnings {
		if !slices.Contains(s.warned, w) {
			s.warned = append(s.warned, w)
			s.warn("%s", w)
		}
	}
}

// A refusal is an error in a place other than what was typed, and what came of it.
type refusal struct {
	outcome string
	cause   error
}

func (r *refusal) Error() string { return r.outcome + ": " + r.cause.Error() }

// fail reports an error. In a script it always names the line that failed.
func (s *screen) fail(err error) {
	s.failed = true
	prefix := "error: "
	if s.script {
		prefix = fmt.Sprintf("%s:%d: ", stdin, s.line)
	}
	if r, ok := errors.AsType[*refusal](err); ok {
		s.complain(prefix + r.outcome)
		prefix, err = "", r.cause
	}
	mistakes, ok := errors.AsType[ast.Errors](relocate(err, func(e ast.Error) *ast.Error { return &e }))
	if !ok {
		var message strings.Builder
		report.Error(&message, prefix, err)
		s.complain(inSession(strings.TrimSuffix(message.String(), "\n")))
	}
	for _, e := range mistakes {
		e.Message = inSession(e.Message)
		head, excerpt, _ := strings.Cut(e.Detail(), "\n")
		switch {
		case e.File == "" || e.File == stdin && !s.script:
			head = cmp.Or(prefix, "  ") + text.Printable(e.Message)
		case e.File != stdin || e.Pos.Line < s.line:
			head = prefix + head
		}
		if s.complain(head); excerpt != "" {
			fmt.Fprintln(s.err, s.fit(excerpt))
		}
	}
}

// fit cuts a line and the caret under it to the window, since a line that wraps
// would leave the caret pointing at nothing.
func (s *screen) fit(excerpt string) string {
	const margin, ahead = "    …", 12 // columns: those shown after the caret
	line, caret, _ := strings.Cut(excerpt, "\n")
	width := plot.Width(s.err)
	if !report.IsTerminal(s.err) || width < 2*ahead {
		return excerpt
	}
	if cut := min(len(caret)+ahead, max(runewidth.StringWidth(line), len(caret))) - width; cut > 0 {
		line, caret = runewidth.TruncateLeft(line, cut+runewidth.StringWidth(margin), margin), caret[cut:]
	}
	return runewidth.Truncate(line, width, "…") + "\n" + caret
}
