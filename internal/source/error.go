package source

import (
	"cmp"
	"fmt"
	"strings"
)

// Error is one mistake in a spec.
type Error struct {
	File    string
	Pos     Pos
	Message string
	Source  string // the line that Pos is on
	Cause   error  // what errors.Is finds, if the mistake is of a known kind
}

// Unwrap returns e.Cause.
func (e *Error) Unwrap() error { return cmp.Or(e, new(Error)).Cause }

// Error returns file:line:col and the message.
func (e *Error) Error() string {
	if e == nil {
		return "<nil>"
	} else if e.Pos.Line == 0 {
		return fmt.Sprintf("%s: %s", e.File, e.Message)
	}
	return fmt.Sprintf("%s:%d:%d: %s", e.File, e.Pos.Line, e.Pos.Column, e.Message)
}

// Errors is every mistake that one pass found, in source order.
type Errors []*Error

// Error returns one line for each mistake.
func (l Errors) Error() string {
	lines := make([]string, len(l))
	for i, e := range l {
		lines[i] = e.Error()
	}
	return strings.Join(lines, "\n")
}

// Unwrap lets errors.As find the first *Error.
func (l Errors) Unwrap() []error {
	errs := make([]error, len(l))
	for i, e := range l {
		errs[i] = e
	}
	return errs
}

func (f File) line(pos Pos) string {
	if pos.Line == 0 || pos.Offset < 0 || pos.Offset > len(f.Text) {
		return ""
	}
	line, _, _ := strings.Cut(f.Text[strings.LastIndexByte(f.Text[:pos.Offset], '\n')+1:], "\n")
	return strings.TrimSuffix(line, "\r")
}

// FileError is a fault in a data file. Its text names the file.
type FileError struct {
	Name string // safe to print
	Err  error
}

func (e *FileError) Error() string { return e.Name + ": " + e.Err.Error() }

// Unwrap returns e.Err.
func (e *FileError) Unwrap() error { return e.Err }
