package repl

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/pacstl/pacstl/grammar"
	"github.com/pacstl/pacstl/internal/source"
)

// stdin is what messages call a script.
const stdin = "stdin"

// An entry is the lines that are run together: a command, or statements.
type entry struct {
	text  string
	line  int  // how many came before its first
	lines int  // how many the session has read
	ran   bool // it has been run, though the next line may yet extend it
}

func typed(text string) *origin { return &origin{File: source.File{Name: stdin, Text: text}} }

// A shape is how far a text parses.
type shape struct {
	statements         int
	unfinished, faulty bool
}

func shapeOf(text string) shape {
	file, err := grammar.Parse("", []byte(text))
	if err != nil {
		unfinished := errors.Is(err, grammar.ErrIncomplete)
		return shape{unfinished: unfinished, faulty: !unfinished}
	}
	return shape{statements: len(file.Statements)}
}

// isBlank reports whether line holds nothing but comments.
func isBlank(line string) bool { return shapeOf(line) == shape{} }

// waiting reports whether the entry has yet to be run.
func (e *entry) waiting() bool { return e.text != "" && !e.ran }

func (e *entry) unfinished() bool {
	return e.waiting() && !isCommand(e.text) && shapeOf(e.text).unfinished
}

// takes reports whether line is more of the entry: because that is unfinished,
// or because line starts with an operator, as it may in a file.
func (e *entry) takes(line string) bool {
	if e.text == "" || isCommand(e.text) || isCommand(line) {
		return false
	}
	before, alone, joined := shapeOf(e.text), shapeOf(line), shapeOf(e.text+"\n"+line)
	switch {
	case before.unfinished && !e.ran:
		// A bracket left open must not swallow the statement after it.
		return !joined.faulty || alone.faulty || strings.TrimLeft(line, " \t") != line
	case before.statements == 0:
		return false
	}
	return joined.statements == before.statements || joined.unfinished && alone.faulty
}

// feed takes the next line. If that starts a new entry, it runs the one before.
func (s *session) feed(ctx context.Context, line string) {
	e := &s.entry
	if e.takes(line) {
		e.text, e.ran = e.text+"\n"+line, e.ran && isBlank(line)
	} else {
		s.flush(ctx)
		*e = entry{text: line, line: e.lines, lines: e.lines}
	}
	e.lines++
}

// flush runs the entry, if it is waiting, and reports what goes wrong.
func (s *session) flush(ctx context.Context) {
	if !s.entry.waiting() || s.quit {
		return
	}
	s.entry.ran, s.line, s.gap, s.warned = true, s.entry.line+1, false, nil
	o := typed(s.entry.text)
	o.line = s.entry.line
	if err := s.run(ctx, o); err != nil && ctx.Err() == nil {
		s.fail(err)
	}
}

func (s *session) run(ctx context.Context, o *origin) error {
	if isCommand(o.Text) {
		return s.command(ctx, o)
	}
	if word := strings.TrimSpace(o.Text); !slices.Contains(s.names(), word) {
		switch word {
		case "help", "?":
			return s.help(ctx, argument{})
		case "quit", "exit":
			return s.leave(ctx, argument{})
		}
	}
	list, err := parse(o)
	if err != nil {
		return err
	}
	return s.enter(ctx, list)
}
